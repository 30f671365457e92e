"""The settings of the plan view: as the operator typed them, and as a request."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from missions import units
from missions.aircraft import CALM, Aircraft, Vehicle, accel_from_bank
from missions.errors import InputError, require_not_negative, require_positive
from missions.frame import MAX_RANGE_M
from missions.readers import parse_place
from missions.request import Budget, MissionOptions, PlanRequest, SearchOptions
from missions.target import LatLon, Target
from missions.zones import Zones
from tui.console.widgets.fields import YES_NO, Field

T = TypeVar("T")
Texts = Mapping[str, str]

_PLACE = "LAT,LON in any spelling, or a target's name"
FIELDS = (
    Field("vehicle", "Vehicle", "A multirotor, or a fixed wing", choices=("copter", "plane")),
    Field("speed", "Speed", "A copter's ground speed or a plane's airspeed: 5, 18km/h, 10kt"),
    Field("accel", "Accel", "Sideways, in a turn: 2.5, 0.25g, or a bank angle such as 30deg"),
    Field("rho", "Turn rho", derived=True),
    Field("budget", "Budget", "What one battery allows: a length (500, 2km) or a time (12min)"),
    Field("altitude", "Altitude", "Above the take-off point: 15, 50ft"),
    Field("start", "Start", f"Where it takes off: {_PLACE}", "LAT,LON"),
    Field("end", "End", f"Where the route ends: {_PLACE}", "the start"),
    Field("reserve", "Reserve", "The share of the budget that is left unplanned: 20%", "none"),
    Field("wind", "Wind", "Its speed and where it blows from: 6@270, 12kt@W", "calm"),
    Field("sorties", "Sorties", "Batteries to split the field over, with no target twice", "1"),
    Field("zones", "Zones", derived=True),
    Field("clearance", "Clearance", "The least distance from a zone or the boundary", "default"),
    Field("sensing", "Sensing", "How far from a target the path may pass: 5, 15ft", "0 m"),
    Field("start_heading", "Start hdg", "The compass heading at the start: 90, NE", "any"),
    Field("end_heading", "End hdg", "The compass heading at the end: 90, NE", "any"),
    Field("runway", "Runway", "The way a plane faces to take off and to land: 270, W", "any"),
    Field("finish", "Finish", "After the route", choices=("automatic", "return", "land")),
    Field("camera", "Camera", "Trigger the camera at each target", choices=YES_NO),
    Field("correct", "Correct", "Move points to cancel tracking error", choices=YES_NO[::-1]),
    Field("capture", "Capture", "How near the track must pass to collect a target", "default"),
    Field("airspeed", "Top speed", "The most airspeed that it can hold against wind", "default"),
    Field("tuning", "Tuning", derived=True),
    Field("max_items", "Max items", "Mission items that the autopilot holds: 303, 650", "650"),
    Field("search", "Search", "How long to look for a better route: 3s, 1min", "3 s"),
    Field("seed", "Seed", "Another number tries other routes", "0"),
    Field("folder", "Save in", "The plan's folder. One that is in use gets a number", "automatic"),
)
LABELS = {entry.key: entry.label for entry in FIELDS if not entry.derived}

STARTING_POINTS: Mapping[str, Texts] = {
    "copter": {"speed": "5 m/s", "accel": "2.5 m/s²", "budget": "1 km", "altitude": "15 m"},
    "plane": {"speed": "22 m/s", "accel": "6 m/s²", "budget": "10 km", "altitude": "80 m"},
}
_SEARCH_S = 3.0
# One core is left for the screen and the link.
_SEARCH_THREADS = max((os.cpu_count() or 1) - 1, 1)


@dataclass(frozen=True)
class Inputs:
    """All that the operator has given. A plan is stale once these differ from its own."""

    targets: tuple[Target, ...] = ()
    texts: Texts = field(default_factory=lambda: dict(STARTING_POINTS["copter"]))
    zones: Zones = field(default_factory=Zones)
    tunings: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """By vehicle, from a profile or from the aircraft."""
    crs: str | None = None

    def text(self, key: str) -> str:
        return self.texts.get(key, "")

    def with_texts(self, **texts: str) -> "Inputs":
        defaults = {entry.key: entry.choices[0] for entry in FIELDS if entry.choices}
        merged = {**self.texts, **texts}
        kept = {key: text for key, text in merged.items() if text != defaults.get(key, "")}
        return replace(self, texts=kept)

    def with_vehicle(self, vehicle: str) -> "Inputs":
        """Figures that were never touched move to the new vehicle's starting point."""
        old = STARTING_POINTS[self.text("vehicle") or "copter"]
        untouched = {
            key: STARTING_POINTS[vehicle][key] for key in old if self.text(key) == old[key]
        }
        return self.with_texts(vehicle=vehicle, **untouched)

    def with_aircraft(self, aircraft: Aircraft) -> "Inputs":
        tuned = replace(self, tunings={aircraft.vehicle: aircraft.tuning})
        return tuned.with_texts(
            vehicle=aircraft.vehicle,
            speed=quantity(aircraft.speed_mps, " m/s"),
            accel=quantity(aircraft.accel_mps2, " m/s²"),
            altitude=quantity(aircraft.altitude_m, " m"),
            airspeed=quantity(aircraft.max_airspeed_mps, " m/s"),
        )

    def with_budget(self, budget: Budget) -> "Inputs":
        in_minutes = budget.time_s is not None and budget.time_s % 60 == 0
        total = (budget.total / 60, " min") if in_minutes else (budget.total, f" {budget.unit}")
        return self.with_texts(
            budget=quantity(*total), reserve=quantity(budget.reserve * 100 or None, "%")
        )

    def with_request(self, request: PlanRequest) -> "Inputs":
        mission = request.mission
        whole = replace(self, targets=request.targets, zones=request.zones)
        wind = f"{request.wind.speed_mps:.6g}@{request.wind.from_deg:.6g}"
        return (
            whole.with_aircraft(request.aircraft)
            .with_budget(request.budget)
            .with_texts(
                start=place_text(request.home_point),
                end=place_text(None if request.end == request.home_point else request.end),
                wind=wind if request.wind.speed_mps else "",
                clearance=quantity(request.zones.clearance_m, " m"),
                sensing=quantity(request.sensing_radius_m or None, " m"),
                start_heading=quantity(request.start_heading_deg, "°"),
                end_heading=quantity(request.end_heading_deg, "°"),
                runway=quantity(mission.runway_deg, "°"),
                finish=mission.finish or "automatic",
                camera=YES_NO[mission.camera],
                correct=YES_NO[mission.correct],
                capture=quantity(request.capture_radius_m, " m"),
                max_items=str(mission.max_items),
                seed=str(request.search.seed or ""),
            )
        )


class Reading:
    """As much of the inputs as makes sense, and what is wrong with the rest."""

    def __init__(self, inputs: Inputs) -> None:
        self._inputs = inputs
        self.errors: dict[str, str] = {}
        self.vehicle: Vehicle = "plane" if inputs.text("vehicle") == "plane" else "copter"
        self.aircraft = self._aircraft()
        self.budget = self._budget()
        self.start = self._needed("start", self._place)
        self.end = self._read("end", self._place)
        self.sorties = self._read("sorties", _count) or 1
        # With stand-ins for what is missing, the radius and the clearance can still be shown.
        self.so_far = PlanRequest(
            inputs.targets,
            self.start or LatLon(0, 0),
            self.aircraft or Aircraft(1, 1, 1, self.vehicle),
            self.budget or Budget(length_m=1),
            end=self.end,
            start_heading_deg=self._read("start_heading", units.parse_angle),
            end_heading_deg=self._read("end_heading", units.parse_angle),
            sensing_radius_m=self._read("sensing", not_negative_length) or 0.0,
            capture_radius_m=self._read("capture", _positive(units.parse_length)),
            wind=self._read("wind", units.parse_wind) or CALM,
            zones=replace(inputs.zones, clearance_m=self._read("clearance", not_negative_length)),
            mission=self._mission(),
            search=SearchOptions(
                time_limit_s=self._read("search", _positive(units.parse_duration)) or _SEARCH_S,
                seed=self._read("seed", _whole_number) or 0,
                threads=_SEARCH_THREADS,
            ),
        )

    @property
    def first_error(self) -> str | None:
        """The key of the topmost field that is wrong."""
        return next((key for key in LABELS if key in self.errors), None)

    def _aircraft(self) -> Aircraft | None:
        speed = self._needed("speed", _positive(units.parse_speed))
        accel = self._needed("accel", _positive(_acceleration))
        altitude = self._needed("altitude", _positive(units.parse_length))
        airspeed = self._read("airspeed", _positive(units.parse_speed))
        if not (speed and accel and altitude):
            return None
        tuning = dict(self._inputs.tunings.get(self.vehicle, {}))
        return Aircraft(speed, accel, altitude, self.vehicle, tuning, airspeed)

    def _budget(self) -> Budget | None:
        reserve = self._read("reserve", lambda text: Budget(1, None, units.parse_fraction(text)))
        fraction = reserve.reserve if reserve else 0.0
        return self._needed("budget", lambda text: units.parse_budget(text, fraction))

    def _mission(self) -> MissionOptions:
        finish: Any = self._inputs.text("finish") or None
        return MissionOptions(
            finish=finish,
            max_items=self._read("max_items", _count) or MissionOptions.max_items,
            correct=self._inputs.text("correct") != "no",
            camera=self._inputs.text("camera") == "yes",
            runway_deg=self._read("runway", units.parse_angle),
        )

    def _place(self, text: str) -> LatLon:
        return parse_place(text, self._inputs.targets, self._inputs.crs)

    def _needed(self, key: str, parse: Callable[[str], T]) -> T | None:
        if not self._inputs.text(key).strip():
            self.errors[key] = ""
        return self._read(key, parse)

    def _read(self, key: str, parse: Callable[[str], T]) -> T | None:
        try:
            return parse(text) if (text := self._inputs.text(key).strip()) else None
        except InputError as error:
            self.errors[key] = str(error)
            return None


def quantity(value: float | None, unit: str = "") -> str:
    return "" if value is None else f"{value:.10g}{unit}"


def place_text(place: LatLon | Target | None) -> str:
    if place is None:
        return ""
    return ",".join(f"{degrees:.7f}".rstrip("0").rstrip(".") for degrees in (place.lat, place.lon))


def not_negative_length(text: str) -> float:
    require_not_negative("a distance", length_m := units.parse_length(text), "m")
    if length_m > MAX_RANGE_M:
        raise InputError(
            f"{text!r} is more than the {MAX_RANGE_M / 1000:g} km of the largest field"
        )
    return length_m


def _positive(parse: Callable[[str], float]) -> Callable[[str], float]:
    def checked(text: str) -> float:
        require_positive("it", value := parse(text))
        return value

    return checked


def _acceleration(text: str) -> float:
    if text.lower().endswith(("°", "deg", "degrees")):
        return accel_from_bank(units.parse_angle(text))
    return units.parse_acceleration(text)


def _whole_number(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 10):
        raise InputError(f"{text!r} is not a whole number of up to nine digits")
    return int(text)


def _count(text: str) -> int:
    require_positive("it", number := _whole_number(text))
    return number


def reward_of(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"the reward must be a number, not {text!r}") from None
