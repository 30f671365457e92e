"""The settings of the plan view: as the operator typed them, and as a request."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from groundstation.planning import MOST_SORTIES
from groundstation.planning.request import (
    Values,
    assemble,
    profile_values,
    request_values,
    setup_values,
)
from groundstation.planning.settings import (
    NEEDED,
    RIVALS,
    SETTINGS,
    missing_settings,
    parse_setting,
)
from missions.aircraft import Wind
from missions.errors import InputError, require_positive
from missions.profiles import Profile
from missions.request import Budget, PlanRequest
from missions.target import LatLon, Target
from missions.terrain.ground import Ground
from missions.units import parse_whole_number
from missions.vehicles import DEFAULT_VEHICLE, KINDS
from missions.zones import Zones
from tui.console.labels import FIELDS, LABELS, YES_NO

if TYPE_CHECKING:
    from groundstation.preflight import AircraftSetup

Texts = Mapping[str, str]

# The search is the console's own, whatever made an opened plan. It leaves one core for the screen.
_SEARCH = {"time_limit": None, "threads": max((os.cpu_count() or 1) - 1, 1)}
# With stand-ins for what is missing, the radius and the clearance can still be shown.
_STAND_INS = dict.fromkeys(NEEDED, 1.0) | {"start": LatLon(0, 0), "budget": Budget(1)}
_BLANK_AT_ZERO = ("reserve", "sensing_radius", "seed")


def _starting_point(vehicle: str) -> Texts:
    kind = KINDS[vehicle]
    return {
        "max_speed": quantity(kind.typical_speed_mps, " m/s"),
        "budget": quantity(kind.typical_budget_s / 60, " min"),
        "altitude": quantity(kind.typical_altitude_m, " m"),
    }


@dataclass(frozen=True)
class Inputs:
    """All that the operator has given. A plan is stale once these differ from its own."""

    targets: tuple[Target, ...] = ()
    texts: Texts = field(default_factory=lambda: _starting_point(DEFAULT_VEHICLE))
    zones: Zones = field(default_factory=Zones)
    tunings: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """By vehicle, from a profile or from the aircraft."""
    crs: str | None = None
    terrain: Ground | Path | None = None
    """A file or folder, which is read for each plan; or the ground that an opened plan kept."""
    taken: Mapping[str, Any] = field(default_factory=dict, compare=False)
    """The exact values that were not typed, and that their fields may round."""

    @property
    def vehicle(self) -> str:
        return self.text("vehicle") or DEFAULT_VEHICLE

    def text(self, key: str) -> str:
        return self.texts.get(key, "")

    def is_typed(self, key: str) -> bool:
        return self.text(key).strip() not in ("", _text(key, self.taken.get(key)))

    def with_texts(self, **texts: str) -> "Inputs":
        defaults = {entry.key: entry.choices[0] for entry in FIELDS if entry.choices}
        outdone = {RIVALS[key]: "" for key in texts.keys() & RIVALS.keys() if texts[key].strip()}
        merged = {**self.texts, **outdone, **texts}
        kept = {key: text for key, text in merged.items() if text != defaults.get(key, "")}
        return replace(self, texts=kept)

    def with_values(self, **values: Any) -> "Inputs":
        """The inputs with each of the library's values in its field, if it has one."""
        parts = {key: values.pop(key) for key in ("zones", "tunings", "terrain") if key in values}
        shown = {key: values[key] for key in values.keys() & LABELS.keys() - _SEARCH.keys()}
        texts = {key: _text(key, value) for key, value in shown.items()}
        return replace(self, taken={**self.taken, **shown}, **parts).with_texts(**texts)

    def with_vehicle(self, vehicle: str) -> "Inputs":
        """The inputs for another vehicle. Untouched figures move to its starting point."""
        old, new = _starting_point(self.vehicle), _starting_point(vehicle)
        untouched = {key: new[key] for key in old if self.text(key) == old[key]}
        return self.with_texts(vehicle=vehicle, **untouched)

    def with_request(self, request: PlanRequest) -> "Inputs":
        return replace(self, targets=request.targets).with_values(**request_values(request))

    def with_profile(self, profile: Profile) -> "Inputs":
        return self.with_values(**profile_values(profile, self.vehicle))

    def with_setup(self, setup: "AircraftSetup") -> "Inputs":
        """The inputs with what the aircraft says, but for a runway that the operator typed."""
        values = setup_values(setup, self.tunings)
        if self.is_typed("runway"):
            values.pop("runway", None)
        return self.with_vehicle(setup.vehicle).with_values(**values)


class Reading:
    """As much of the inputs as makes sense, and what is wrong with the rest."""

    def __init__(self, inputs: Inputs) -> None:
        self.errors = dict.fromkeys(
            missing_settings([k for k in LABELS if inputs.text(k).strip()]), ""
        )
        self.sorties = 1
        known = _SEARCH | _STAND_INS | {"zones": inputs.zones, "tunings": inputs.tunings}
        values: Values = {}
        for key in LABELS:
            try:
                if key == "sorties" and inputs.is_typed(key):
                    self.sorties = _sorties(inputs.text(key).strip())
                elif key in SETTINGS and inputs.text(key).strip():
                    tried = values | {key: _value(inputs, key)}
                    tried |= {RIVALS[key]: None} if key in RIVALS else {}
                    assemble((), known | tried)
                    values = tried
            except InputError as error:
                self.errors[key] = error.message
        self.start: LatLon | None = values.get("start")
        self.end: LatLon | None = values.get("end")
        self.so_far = assemble(inputs.targets, known | values)

    @property
    def first_error(self) -> str | None:
        """The key of the topmost field that is wrong."""
        return next((key for key in LABELS if key in self.errors), None)


def _value(inputs: Inputs, key: str) -> Any:
    if not inputs.is_typed(key):
        return inputs.taken[key]
    return parse_setting(key, inputs.text(key).strip(), inputs.targets, inputs.crs)


def _text(key: str, value: Any) -> str:
    """A value as its field shows it."""
    if value is None or (not value and key in _BLANK_AT_ZERO):
        return ""
    match value:
        case bool():
            return YES_NO[value]
        case int() | float():
            unit = SETTINGS[key].unit
            return quantity(value * 100 if unit == "%" else value, unit)
        case LatLon():
            return place_text(value)
        case Wind():
            return f"{value.speed_mps:.6g}@{value.from_deg:.6g}" if value.speed_mps else ""
        case Budget() if value.time_s and value.time_s % 60 == 0:
            return quantity(value.time_s / 60, " min")
        case Budget():
            return quantity(value.total, f" {value.unit}")
    return str(value)


def quantity(value: float | None, unit: str = "") -> str:
    return "" if value is None else f"{value:.10g}{unit}"


def terrain_name(terrain: Ground | Path | None) -> str:
    if isinstance(terrain, Ground):
        return terrain.source
    return (terrain.name or terrain.absolute().name) if terrain else "none"


def place_text(place: LatLon | Target | None) -> str:
    if place is None:
        return ""
    return ",".join(f"{degrees:.7f}".rstrip("0").rstrip(".") for degrees in (place.lat, place.lon))


def _sorties(text: str) -> int:
    require_positive("it", number := parse_whole_number(text))
    if number > MOST_SORTIES:
        raise InputError(f"the most is {MOST_SORTIES}")
    return number


def reward_of(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"the reward must be a number, not {text!r}") from None
