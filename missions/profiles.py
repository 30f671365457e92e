"""Saved aircraft: small TOML files, by name in the user's own folder or anywhere by path."""

import os
import re
import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import platformdirs
import tomli_w

from missions import units
from missions.aircraft import Aircraft, accel_from_bank
from missions.errors import InputError, require_not_negative, require_positive
from missions.files import write_atomically
from missions.readers.encoding import decode
from missions.readers.findings import Findings, located, quoted, some
from missions.readers.source import read_bytes
from missions.request import Budget
from missions.tuning import full_tuning
from missions.turning import accel_source, with_tuned_accel
from missions.vehicles import DEFAULT_VEHICLE

__all__ = ["KEYS", "Profile", "list_profiles", "load_profile", "profile_path", "save_profile"]

FORMAT_VERSION = 2
FOLDER_VARIABLE = "GROUNDSTATION_PROFILES"

_NAME = re.compile(r"\w[\w .()+-]{0,79}")
_QUANTITIES: dict[str, Callable[[str | float], Any]] = {
    "speed": units.parse_speed,
    "max_speed": units.parse_speed,
    "accel": units.parse_acceleration,
    "bank": units.parse_angle,
    "altitude": units.parse_length,
    "max_airspeed": units.parse_speed,
    "budget": units.parse_budget,
    "reserve": units.parse_fraction,
    "capture_radius": units.parse_length,
    "clearance": units.parse_length,
}
KEYS = ("format_version", "vehicle", *_QUANTITIES, "max_items", "tuning")


@dataclass(frozen=True)
class Profile:
    """A saved aircraft, with its budget and limits. None leaves a choice to the plan."""

    aircraft: Aircraft
    budget: Budget | None = None
    max_items: int | None = None
    capture_radius_m: float | None = None
    clearance_m: float | None = None

    def __post_init__(self) -> None:
        if self.max_items is not None:
            require_positive("the item limit", self.max_items)
        if self.capture_radius_m is not None:
            require_positive("the capture radius", self.capture_radius_m, "m")
        if self.clearance_m is not None:
            require_not_negative("the clearance", self.clearance_m, "m")


def profile_path(name_or_path: str | Path) -> Path:
    """A profile's file. Text with a folder or the suffix .toml is a path, and the rest a name."""
    text = str(name_or_path)
    if text.lower().endswith(".toml") or "/" in text or os.sep in text:
        return Path(os.path.expanduser(text))  # noqa: PTH111 (Path's raises for an unknown user)
    if not _NAME.fullmatch(text):
        raise InputError(
            f"{quoted(text)} cannot name a profile: use up to 80 letters, digits, spaces and dashes"
        )
    return _folder() / f"{text}.toml"


def list_profiles() -> tuple[str, ...]:
    names = (path.stem for path in _folder().glob("*.toml") if _NAME.fullmatch(path.stem))
    return tuple(sorted(names, key=str.casefold))


def load_profile(name_or_path: str | Path) -> Profile:
    path = profile_path(name_or_path)
    if path.parent == _folder() and not os.path.lexists(path):
        saved = some([quoted(name) for name in list_profiles()], 10) or "none"
        raise InputError(f"there is no profile {quoted(path.stem)}; {path.parent} holds {saved}")
    with located(path):
        try:
            document = tomllib.loads(decode(read_bytes(path), None, Findings()))
        except InputError:
            raise
        except (ValueError, RecursionError) as error:
            raise InputError(
                f'it is not valid TOML: {error}; a value with a unit needs quotes, as "15 km/h"'
            ) from None
        return _profile(document)


def save_profile(name_or_path: str | Path, profile: Profile) -> Path:
    aircraft, budget = profile.aircraft, profile.budget
    full_tuning(aircraft)  # Never write what could not be read back.

    def quantity(value: float | None, unit: str) -> str | None:
        return None if value is None else f"{repr(float(value)).removesuffix('.0')} {unit}"

    document = {
        "format_version": 2 if aircraft.max_speed_mps else 1,  # The oldest that reads it.
        "vehicle": aircraft.vehicle,
        "speed": None if aircraft.max_speed_mps else quantity(aircraft.speed_mps, "m/s"),
        "max_speed": quantity(aircraft.max_speed_mps, "m/s"),
        "accel": None if accel_source(aircraft) else quantity(aircraft.accel_mps2, "m/s2"),
        "altitude": quantity(aircraft.altitude_m, "m"),
        "max_airspeed": quantity(aircraft.max_airspeed_mps, "m/s"),
        "budget": budget and quantity(budget.total, budget.unit),
        "reserve": budget.reserve if budget and budget.reserve else None,
        "max_items": profile.max_items,
        "capture_radius": quantity(profile.capture_radius_m, "m"),
        "clearance": quantity(profile.clearance_m, "m"),
        "tuning": aircraft.tuning or None,
    }
    path = profile_path(name_or_path)
    write_atomically(path, tomli_w.dumps({k: v for k, v in document.items() if v is not None}))
    return path


def _folder() -> Path:
    given = os.environ.get(FOLDER_VARIABLE)
    return Path(given or platformdirs.user_config_path("groundstation", False) / "profiles")


def _profile(document: dict[str, Any]) -> Profile:
    _check_keys(document)
    values = {}
    for key, parse in _QUANTITIES.items():
        if key in document:
            with located(key):
                values[key] = parse(str(document[key]))
    accel_mps2 = accel_from_bank(values["bank"]) if "bank" in values else values.get("accel")
    aircraft = Aircraft(
        speed_mps=values["speed" if "speed" in values else "max_speed"],
        accel_mps2=1.0 if accel_mps2 is None else accel_mps2,
        altitude_m=values["altitude"],
        vehicle=document.get("vehicle", DEFAULT_VEHICLE),
        tuning=_tuning(document.get("tuning", {})),
        max_airspeed_mps=values.get("max_airspeed"),
        max_speed_mps=values.get("max_speed"),
    )
    full_tuning(aircraft)
    if accel_mps2 is None:
        aircraft = with_tuned_accel(aircraft)
    budget = values.get("budget")
    if budget:
        budget = Budget(budget.length_m, budget.time_s, values.get("reserve", 0.0))
    max_items = document.get("max_items")
    if max_items is not None and not (type(max_items) is int and max_items < 2**16):
        raise InputError(f"max_items must be a whole number below 65,536, not {quoted(max_items)}")
    return Profile(
        aircraft, budget, max_items, values.get("capture_radius"), values.get("clearance")
    )


def _check_keys(document: dict[str, Any]) -> None:
    version = document.get("format_version", FORMAT_VERSION)
    if type(version) is not int or version < 1:
        raise InputError(f"format_version must be a whole number from 1, not {quoted(version)}")
    if version > FORMAT_VERSION:
        raise InputError(
            f"it is a profile of format version {version}, newer than the version"
            f" {FORMAT_VERSION} that this program reads: upgrade groundstation"
        )
    for key in document:
        if key not in KEYS:
            close = get_close_matches(key.lower()[:40], KEYS, n=1)
            hint = f"did you mean {close[0]!r}?" if close else f"the keys are {some(KEYS, 20)}"
            raise InputError(f"{quoted(key)} is not a key of a profile; {hint}")
    given = document.keys() | ({"speed"} if "max_speed" in document else set())
    if missing := [key for key in ("speed", "altitude") if key not in given]:
        raise InputError(f"it gives no {' or '.join(missing)}")
    for one, other in (("speed", "max_speed"), ("accel", "bank")):
        if one in document and other in document:
            raise InputError(f"it must give only one of {one} and {other}")
    if "reserve" in document and "budget" not in document:
        raise InputError("it gives a reserve but no budget")


def _tuning(table: Any) -> dict[str, float]:
    if not isinstance(table, dict):
        raise InputError("tuning must be a table, headed [tuning]")
    for key, value in table.items():
        if type(value) not in (int, float) or not abs(value) < 1e300:
            raise InputError(f"tuning {quoted(key)} must be a number in SI, not {quoted(value)}")
    return {key: float(value) for key, value in table.items()}
