"""The settings of a plan: the name of each, its place in a request, and how it is typed."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, NamedTuple, get_args

from missions import units
from missions.errors import InputError
from missions.readers import parse_place
from missions.request import Algorithm, Finish
from missions.target import Target


class Slot(NamedTuple):
    """Where a setting goes in a request, and how it is read from text."""

    path: str
    parse: Callable[[str], Any] = str
    unit: str = ""
    """As written after a number."""


def _one_of(choices: Sequence[str]) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if text not in choices:
            raise InputError(f"{text!r} is not {' or '.join(choices)}")
        return text

    return parse


def _yes(text: str) -> bool:
    return _one_of(("yes", "no"))(text) == "yes"


SETTINGS: Mapping[str, Slot] = {
    "vehicle": Slot("aircraft.vehicle"),
    "start": Slot("start", parse_place),
    "end": Slot("end", parse_place),
    "speed": Slot("aircraft.speed_mps", units.parse_speed, " m/s"),
    "max_speed": Slot("aircraft.max_speed_mps", units.parse_speed, " m/s"),
    "constant_speed": Slot("constant_speed", _yes),
    "target_speed": Slot("target_speed_mps", units.parse_speed, " m/s"),
    "accel": Slot("aircraft.accel_mps2", units.parse_turn, " m/s²"),
    "budget": Slot("budget", units.parse_budget),
    "reserve": Slot("budget.reserve", units.parse_fraction, "%"),
    "altitude": Slot("aircraft.altitude_m", units.parse_length, " m"),
    "terrain": Slot("ground"),
    "level": Slot("level", _yes),
    "ceiling": Slot("ceiling_m", units.parse_length, " m"),
    "max_airspeed": Slot("aircraft.max_airspeed_mps", units.parse_speed, " m/s"),
    "wind": Slot("wind", units.parse_wind),
    "clearance": Slot("zones.clearance_m", units.parse_distance, " m"),
    "sensing_radius": Slot("sensing_radius_m", units.parse_distance, " m"),
    "capture_radius": Slot("capture_radius_m", units.parse_length, " m"),
    "start_heading": Slot("start_heading_deg", units.parse_angle, "°"),
    "end_heading": Slot("end_heading_deg", units.parse_angle, "°"),
    "runway": Slot("mission.runway_deg", units.parse_angle, "°"),
    "finish": Slot("mission.finish", _one_of(get_args(Finish))),
    "camera": Slot("mission.camera", _yes),
    "correction": Slot("mission.correct", _yes),
    "max_items": Slot("mission.max_items", units.parse_whole_number),
    "time_limit": Slot("search.time_limit_s", units.parse_duration, " s"),
    "iterations": Slot("search.iterations", units.parse_whole_number),
    "seed": Slot("search.seed", units.parse_whole_number),
    "threads": Slot("search.threads", units.parse_whole_number),
    "algorithm": Slot("search.algorithm", _one_of(get_args(Algorithm))),
}
"""Each name is also that of an option of the command line, and of a field of the console."""
NEEDED = ("start", "speed", "budget", "altitude")
RIVALS = {"speed": "max_speed", "max_speed": "speed"}
"""Settings that stand in each other's place, so that giving one takes back the other."""


def missing_settings(given: Collection[str]) -> list[str]:
    return [name for name in NEEDED if name not in given and RIVALS.get(name) not in given]


def parse_setting(name: str, text: str, targets: Sequence[Target], crs: str | None) -> Any:
    """The value of typed text. A place may be a target's name, or coordinates in `crs`."""
    parse = SETTINGS[name].parse
    return parse_place(text, targets, crs) if parse is parse_place else parse(text)
