"""Latitude and longitude as people type them. What has two readings is refused."""

import re
from itertools import pairwise
from typing import Literal, NamedTuple

from missions.errors import InputError
from missions.readers.findings import quoted
from missions.readers.numbers import plain_text

Axis = Literal["lat", "lon"]


class Coordinate(NamedTuple):
    value: float
    axis: Axis | None = None
    """Known when a hemisphere letter, or WKT's fixed order, says so."""


_MARKS = {"°": "º˚⁰ᵒ*度", "'": "′’‘´`ʹʼ分", '"': "″”“ʺ˝秒"}
_MARK_PATTERNS = [(mark, re.compile(f"[{others}]")) for mark, others in _MARKS.items()]
_AXES: dict[str, Axis] = {"N": "lat", "S": "lat", "E": "lon", "W": "lon"}
_WORDS = {"NORTH": "N", "SOUTH": "S", "EAST": "E", "WEST": "W"}
_WORDS |= {"DEGREES": "°", "DEG": "°", "D": "°", "MIN": "'", "SEC": '"'}

_FLOAT = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_PART = r"\d{1,2}(?:[.,]\d+)?"
_MAX_LENGTH = 400  # Keeps every pattern here quick on a cell that holds something else.

_DECIMAL = re.compile(r"[+-]?(?:(?!0\d{3})\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_DECIMAL_PAIR = re.compile(rf"({_FLOAT})(?: ?[,;/] ?| )({_FLOAT})", re.ASCII)
_WKT_POINT = re.compile(
    rf"(?:SRID=\d+; ?)?(?:MULTI)?POINT ?(?:ZM|Z|M)? ?\(\(? ?({_FLOAT}) ({_FLOAT})"
    rf"(?: {_FLOAT}){{0,2}} ?\)?\)",
    re.ASCII | re.IGNORECASE,
)
_SEXAGESIMAL = re.compile(
    rf"""(?P<before>[NSEW])?\ ?(?P<sign>[+-])?\ ?(?P<degrees>\d+(?:[.,]\d+)?)
    (?:(?:\ ?[°:]\ ?|[ -])(?P<minutes>{_PART})
        (?:(?:\ ?[':]\ ?|[ -])(?P<seconds>{_PART})(?:\ ?")?|\ ?')?
    |\ ?°)?
    \ ?(?P<after>[NSEW])?""",
    re.ASCII | re.VERBOSE,
)
# In 49d21m45s the last letter is seconds, not south.
_LETTERED_SECONDS = re.compile(rf"(?<=\d) ?m ?(?:({_PART}) ?s(?![a-df-z]))?(?!in)")
_WORD = re.compile("|".join(_WORDS))
_LETTERED_PAIR = re.compile(r"(\d[^NSEW]*[NSEW])[,;/]? ?(\d[^NSEW]*[NSEW])")
_POINT_NUMBER = re.compile(r"\d+(?:\.\d+)?")
_COMMA_NUMBER = re.compile(r"\d+(?:,\d+)?")


def parse_coordinate(cell: str) -> Coordinate:
    """One latitude or longitude. Its range is the caller's to check."""
    text = _short(cell)
    if _DECIMAL.fullmatch(text):
        return Coordinate(float(text.replace(",", ".")))
    coordinate = _sexagesimal(_with_plain_marks(text), cell)
    if coordinate is not None:
        return coordinate
    if not text:
        raise InputError("it is empty")
    if re.fullmatch(r"[+-]?\d+([.,]\d{3}){2,}", text):
        raise InputError(
            f"{quoted(cell)} has thousands separators: a spreadsheet has probably taken the"
            " decimal point for one, so import the original again with the column as text"
        )
    raise InputError(f"{quoted(cell)} is not a coordinate such as 49.3625 or 49°21'45\"N")


def parse_pair(cell: str) -> tuple[Coordinate, Coordinate]:
    """Both coordinates, in the order written."""
    text = _short(cell)
    if point := _WKT_POINT.fullmatch(text):
        return Coordinate(float(point[1]), "lon"), Coordinate(float(point[2]), "lat")
    text = text.removeprefix("geo:")
    if text[:1] + text[-1:] in ("()", "[]"):
        text = text[1:-1].strip()
    if pair := _DECIMAL_PAIR.fullmatch(text):
        return Coordinate(float(pair[1])), Coordinate(float(pair[2]))
    text = _with_plain_marks(text)
    for numbers in (_POINT_NUMBER,) if "." in text else (_COMMA_NUMBER, _POINT_NUMBER):
        if halves := _halves(text, numbers):
            first, second = (_sexagesimal(half, cell) for half in halves)
            if first and second:
                if first.axis and first.axis == second.axis:
                    raise InputError(f"{quoted(cell)} needs one of N and S, and one of E and W")
                return first, second
    if not text:
        raise InputError("it is empty")
    raise InputError(
        f"{quoted(cell)} is not two coordinates such as 49.3625,14.261 or 49°21'45\"N 14°15'40\"E"
    )


def east_north(
    first: Coordinate, second: Coordinate, lon_first: bool = False
) -> tuple[float, float]:
    """A pair as east, then north. `lon_first` decides only where the coordinates do not say."""
    if first.axis or second.axis:
        lon_first = first.axis == "lon" or second.axis == "lat"
    return (first.value, second.value) if lon_first else (second.value, first.value)


def _short(cell: str) -> str:
    text = plain_text(cell)
    if len(text) > _MAX_LENGTH:
        raise InputError(f"{quoted(cell)} is too long to be a position")
    return text


def _with_plain_marks(text: str) -> str:
    for mark, others in _MARK_PATTERNS:
        text = others.sub(mark, text)
    text = text.replace("''", '"')
    if "m" in text:
        text = _LETTERED_SECONDS.sub(lambda m: f"'{m[1]}\"" if m[1] else "'", text)
    return _WORD.sub(lambda word: _WORDS[word[0]], text.upper())


def _sexagesimal(text: str, cell: str) -> Coordinate | None:
    match = _SEXAGESIMAL.fullmatch(text)
    if not match or (match["before"] and match["after"]):
        return None
    before, sign, degrees, minutes, seconds, after = match.groups()
    letter = before or after
    if not letter and "-" in text[1:]:
        return None  # Without a letter, 12-05-24 is more likely a date.
    whole = len(degrees.replace(",", ".").partition(".")[0])
    if whole > 3 and (letter or degrees.startswith("0")):
        # NMEA and notices to airmen run the parts together, at fixed widths: 4921.75N, 0141540E.
        width = 2 if letter in ("N", "S") else 3
        if not letter or minutes or whole - width not in (2, 4):
            return None
        degrees, minutes = degrees[:width], degrees[width:]
        if whole - width == 4:
            minutes, seconds = minutes[:2], minutes[2:]
    parts = [part for part in (degrees, minutes, seconds) if part]
    value = 0.0
    for place, part in enumerate(parts):
        number = float(part.replace(",", "."))
        if place < len(parts) - 1 and not part.isdigit():
            return None
        # Careless rounding writes 59.9996 as 60.000, and there is no doubt what that means.
        if place and (number > 60 or part == "60"):
            raise InputError(f"{quoted(cell)} has {part} {'minutes' if place == 1 else 'seconds'}")
        value += number / 60**place
    is_negative = letter in ("S", "W") if letter else sign == "-"
    if sign and is_negative != (sign == "-"):
        raise InputError(f"{quoted(cell)} has a sign that contradicts its {letter}")
    return Coordinate(-value if is_negative else value, _AXES.get(letter))


def _halves(text: str, number: re.Pattern[str]) -> tuple[str, str] | None:
    """Cut at the one gap between numbers that can part two coordinates."""
    if lettered := _LETTERED_PAIR.fullmatch(text):  # The usual case, at a third of the cost.
        return lettered[1], lettered[2]
    found = list(number.finditer(text))
    gaps = [(left.end(), right.start()) for left, right in pairwise(found)]
    marked = [(a, b) for a, b in gaps if text[a:b].strip(" °'\":-")]
    if not marked and len(gaps) % 2:
        marked = [gaps[len(gaps) // 2]]
    if len(marked) != 1:
        return None
    start, end = marked[0]
    gap = text[start:end]
    if separator := re.search("[,;/]", gap):
        first, second = text[: start + separator.start()], text[start + separator.end() :]
        if gap in (",", ",-") and ("," in first) != ("," in second):
            return None  # 49,14,100 may end in a height.
        return first.strip(), second.strip()
    # A letter belongs to the second coordinate if the first also starts with one.
    lead = re.search(r"[NSEW] ?[+-]?$" if text[0] in _AXES else r"[+-]?$", gap)
    if not lead or gap == "-":
        return None
    first, second = text[: start + lead.start()].strip(), text[start + lead.start() :]
    is_lettered = [half[0] in _AXES or half[-1] in _AXES for half in (first, second)]
    return (first, second) if is_lettered[0] == is_lettered[1] else None
