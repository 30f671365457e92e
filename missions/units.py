"""Quantities as people type them: `15km/h`, `100 ft`, `12min`. A bare number is SI, or degrees."""

import math
import re
from collections.abc import Mapping

from missions.aircraft import CALM, GRAVITY_MPS2, Wind, accel_from_bank
from missions.errors import InputError
from missions.request import Budget


def _spellings(*units: tuple[float, str]) -> dict[str, float]:
    return {name: factor for factor, names in units for name in names.split()}


LENGTHS_M = _spellings(
    (1.0, "m metre metres meter meters"),
    (1000.0, "km kilometre kilometres kilometer kilometers"),
    (0.01, "cm"),
    (0.3048, "ft foot feet"),
    (0.9144, "yd yard yards"),
    (1609.344, "mi mile miles"),
    (1852.0, "nm nmi"),
)
SPEEDS_MPS = _spellings(
    (1.0, "m/s mps"),
    (1 / 3.6, "km/h kmh kph kmph km/hr"),
    (0.44704, "mph mi/h"),
    (1852 / 3600, "kt kts kn knot knots"),
    (0.3048, "ft/s fps"),
    (0.01, "cm/s"),
)
_ACCELERATIONS_MPS2 = _spellings(
    (1.0, "m/s2 m/s/s mps2"),
    (GRAVITY_MPS2, "g"),
    (0.3048, "ft/s2 ft/s/s"),
    (0.01, "cm/s2 cm/s/s"),
)
_DURATIONS_S = _spellings(
    (1.0, "s sec secs second seconds"),
    (0.001, "ms"),
    (60.0, "min mins minute minutes"),
    (3600.0, "h hr hrs hour hours"),
)
_ANGLES_DEG = _spellings((1.0, "° º deg degree degrees"), (180 / math.pi, "rad"))
_COMPASS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
_COMPASS_DEG = {name: 22.5 * index for index, name in enumerate(_COMPASS.split())}

_QUANTITY = re.compile(r"([+-]?(?:\d+(?:[.,]\d*)?|\.\d+)(?:e[+-]?\d+)?) ?(.*)", re.ASCII)
_THOUSANDS_OR_DECIMAL = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "²": "2", "^": None})


def parse_length(text: str | float) -> float:
    return _parse(text, LENGTHS_M, "a length", "100, 100m, 2km, 330ft, 1mi or 1NM")


def parse_distance(text: str) -> float:
    """A length that fits within a field."""
    from missions.frame import MAX_RANGE_M  # It brings in pyproj.

    if (length_m := parse_length(text)) > MAX_RANGE_M:
        raise InputError(
            f"{text!r} is more than the {MAX_RANGE_M / 1000:g} km of the largest field"
        )
    return length_m


def parse_speed(text: str | float) -> float:
    return _parse(text, SPEEDS_MPS, "a speed", "4, 4m/s, 15km/h, 9mph, 8kt or 13ft/s")


def parse_acceleration(text: str | float) -> float:
    return _parse(text, _ACCELERATIONS_MPS2, "an acceleration", "2.6, 2.6m/s2, 0.25g or 8ft/s2")


def parse_turn(text: str) -> float:
    """A sideways acceleration, or in degrees the bank angle that gives it."""
    if _tidy(text).endswith(("°", "deg", "degrees")):
        return accel_from_bank(parse_angle(text))
    return parse_acceleration(text)


def parse_whole_number(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 10):
        raise InputError(f"{text!r} is not a whole number of up to nine digits")
    return int(text)


def parse_duration(text: str | float) -> float:
    """A time in seconds. Parts add up, as in `12min30s`."""
    parts = re.split(r"(?<=[a-df-z]) ?(?=\d)", _tidy(text))
    if len(parts) > 1 and all(part[0].isdigit() and part[-1].isalpha() for part in parts):
        return sum(map(parse_duration, parts))
    return _parse(text, _DURATIONS_S, "a time", "90, 90s, 12min, 12min30s or 1.5h")


def parse_angle(text: str | float) -> float:
    """An angle in degrees. A point of the compass gives its bearing."""
    if _tidy(text) in _COMPASS_DEG:
        return _COMPASS_DEG[_tidy(text)]
    return _parse(text, _ANGLES_DEG, "an angle", "270, 270deg, 1.5rad or NW")


def parse_fraction(text: str | float) -> float:
    fraction = _parse(text, {"%": 0.01}, "a fraction", "20% or 0.2")
    if fraction >= 1 and "%" not in str(text):
        raise InputError(f"{text!r} needs a per cent sign: write {fraction:g}%")
    return fraction


def parse_budget(text: str | float, reserve: float = 0.0) -> Budget:
    """A length, or with a unit of time a duration. `12m` is metres."""
    if _tidy(text).endswith(tuple(_DURATIONS_S)) and not _tidy(text).endswith(tuple(LENGTHS_M)):
        return Budget(time_s=parse_duration(text), reserve=reserve)
    length_m = _parse(text, LENGTHS_M, "a budget", "150, 150m, 2km, 1mi, 90s or 12min")
    return Budget(length_m=length_m, reserve=reserve)


def parse_wind(text: str) -> Wind:
    """The speed, and the bearing that it blows from."""
    speed, at, source = text.partition("@")
    if not at:
        if _tidy(text) in ("0", "calm", "none"):
            return CALM
        raise InputError(
            f"{text!r} is not a wind: write its speed and where it blows from, as 6@270 or 12kt@W"
        )
    from_deg = parse_angle(source)
    if not 0 <= from_deg <= 360:
        raise InputError(f"the wind direction must be from 0 to 360 degrees, not {from_deg:g}")
    return Wind(parse_speed(speed), from_deg % 360)


def _tidy(text: str | float) -> str:
    return " ".join(str(text).lower().translate(_TYPOGRAPHY).split())


def _parse(text: str | float, units: Mapping[str, float], kind: str, examples: str) -> float:
    match = _QUANTITY.fullmatch(_tidy(text))
    if not match or (match[2] and match[2] not in units):
        raise InputError(f"{text!r} is not {kind}: write it as {examples}")
    number, unit = match.groups()
    if _THOUSANDS_OR_DECIMAL.fullmatch(number):
        raise InputError(
            f"{text!r} can be read two ways: write {number.replace(',', '')}{unit}"
            f" or {number.replace(',', '.')}{unit}"
        )
    value = float(number.replace(",", ".")) * units.get(unit, 1.0)
    if not math.isfinite(value):
        raise InputError(f"{text!r} is too large for {kind}")
    return value
