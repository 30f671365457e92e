"""Columns of quantities with a unit: sensing radii, heights, speeds and elevations."""

import re
from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import NamedTuple

from missions.errors import InputError, setting
from missions.readers.headings import columns_for, words
from missions.readers.listing import Listing
from missions.readers.numbers import Cell, as_text, parse_number, plain_text
from missions.units import LENGTHS_M, SPEEDS_MPS

_TO_IGNORE = "; to ignore it, give "
_WITH_UNIT = re.compile(r"(.{0,40}\d) ?([a-z/]+|['′’])\.?(?: (?:agl|a?m?sl))?", re.IGNORECASE)
_WKT_THIRD = re.compile(r"POINT ?(?:ZM?)? ?\([( ]*[^ ()]+ [^ ()]+ ([^ ()]+)", re.IGNORECASE)
_RUN_TOGETHER = re.compile(r"^(?:height|hgt|alt(?:itude)?|agl|elev(?:ation)?|us|speed|spd)+")
_SEA_LEVEL = re.compile(r"\b(?:a?msl|m?asl|sea level)\b")
_LAND_M = (-500, 9000)
_FAR_ABOVE_THE_SEA_M = 100.0


class _Units(NamedTuple):
    factors: Mapping[str, float]
    """By spelling, with no stroke, as a heading's words have none."""
    known: str
    others: tuple[str, ...]
    """Last words of a heading that show some other unit."""


_LENGTH = _Units(
    LENGTHS_M | dict.fromkeys("'′’", 0.3048),
    "m, km, ft, yd, mi or NM",
    ("mm", "dm", "in", "inch", "inches", "deg", "px"),
)
_SPEED = _Units(
    {name.replace("/", ""): factor for name, factor in SPEEDS_MPS.items()},
    "m/s, km/h, mph, kt or ft/s",
    ("s", "sec", "second", "min", "minute", "fpm", "h", "hr", "hour", "u", *LENGTHS_M),
)


def radii_m(listing: Listing) -> list[float | None]:
    return _measures(listing, "radius", _LENGTH, may_be_zero=True)


def heights_m(listing: Listing) -> list[float | None]:
    for column in _free_columns(listing, "height"):
        texts = {listing.headings[column], *map(as_text, listing.cells(column))}
        if any(_SEA_LEVEL.search(" ".join(words(text))) for text in texts):
            raise InputError(
                f"{listing.title(column)} is above sea level, and a target's height is above the"
                " ground. If it is the ground's own, name it with " + setting("elevation_column")
            )
    return _measures(listing, "height", _LENGTH)


def speeds_mps(listing: Listing) -> list[float | None]:
    _free_columns(listing, "speed")
    return _measures(listing, "speed", _SPEED)


def _free_columns(listing: Listing, role: str) -> list[int]:
    """The candidates. A miscounted number must not make a flight's height of the latitude."""
    columns = listing.candidates(role)
    if taken := listing.used.intersection(columns):
        raise InputError(
            f"{listing.title(taken.pop())} is already read as something else: check "
            + setting(f"{role}_column")
        )
    return columns


def elevations_m(listing: Listing) -> list[float | None]:
    """Of the ground. They serve only for a warning, so a cell that makes no sense is left empty."""
    for column in listing.candidates("elevation"):
        try:
            parse = _parser(listing, column, _LENGTH)
        except InputError:
            continue
        found = [_elevation_m(parse, cell) for cell in listing.cells(column)]
        # Zero is what a program writes when it does not know.
        if all(value > _FAR_ABOVE_THE_SEA_M for value in found if value):
            found = [value or None for value in found]
        if any(found):
            listing.used.add(column)
            title = listing.findings.understood["elevation"] = listing.title(column)
            heading = " ".join(words(listing.headings[column]))
            if not (listing.options.elevation_column or re.search("ele|ground", heading)):
                listing.findings.note(
                    f"the altitude in {title} is not flown: it was taken for the ground's. For"
                    " heights to fly at, name their column with " + setting("height_column")
                )
            return found
    if listing.options.elevation_column:
        for column in listing.candidates("elevation"):
            listing.findings.note(
                f"{listing.title(column)} gives no elevations in {_LENGTH.known}, so nothing can"
                " warn of rising ground"
            )
    return _wkt_elevations_m(listing)


def _wkt_elevations_m(listing: Listing) -> list[float | None]:
    columns = [c for c in columns_for("position", listing.headings) if c in listing.used]
    if not columns or listing.options.elevation_column:
        return [None] * len(listing.labels)
    thirds = (_WKT_THIRD.search(as_text(cell)) for cell in listing.cells(columns[0]))
    return [(_elevation_m(_plain_number, found[1]) or None) if found else None for found in thirds]


def _plain_number(cell: Cell) -> float:
    return parse_number(cell, ".")


def not_negative(number: float, what: str) -> float:
    if number < 0:
        raise InputError(f"the {what} is negative ({number:g})")
    if number > 1e15:
        raise InputError(f"the {what} is too large ({number:g}); the limit is 1e15")
    return number + 0.0  # Never minus zero.


def _elevation_m(parse: Callable[[Cell], float], cell: Cell) -> float | None:
    try:
        value = parse(cell)
    except InputError:
        return None
    return value if _LAND_M[0] <= value <= _LAND_M[1] else None


def _measures(
    listing: Listing, role: str, units: _Units, may_be_zero: bool = False
) -> list[float | None]:
    column = listing.choose(role, listing.candidates(role))
    if column is None:
        return [None] * len(listing.labels)
    parse = _parser(listing, column, units)

    def measure(cell: Cell) -> float | None:
        if cell == "":
            return None
        if not (value := not_negative(parse(cell), role)) and not may_be_zero:
            raise InputError(f"the {role} is zero: leave the cell empty to take the plan's")
        return value

    return listing.parse(column, measure, _TO_IGNORE + setting(f"{role}_column", "none"))


def _parser(listing: Listing, column: int, units: _Units) -> Callable[[Cell], float]:
    """A cell's value in SI: by its own unit, or else the heading's."""
    heading = words(listing.headings[column])
    # A shapefile's headings are short, as ALTFT is.
    spelt = [_RUN_TOGETHER.sub("", word) for word in heading if word != "per"]
    named = (*map("".join, pairwise(spelt)), *spelt)
    usual = next((units.factors[name] for name in named if name in units.factors), None)
    if usual is None and heading and heading[-1] in units.others:
        raise InputError(f"{listing.title(column)} is not in {units.known}")

    def split(cell: Cell) -> tuple[Cell, float]:
        if isinstance(cell, str) and not cell[-1:].isdigit():
            found = _WITH_UNIT.fullmatch(plain_text(cell))
            if found and (factor := units.factors.get(found[2].lower().replace("/", ""))):
                return found[1], factor
        return cell, usual or 1.0

    numbers = [split(cell)[0] for cell in listing.cells(column)]
    mark = listing.decimal_mark_of(column, numbers)

    def parse(cell: Cell) -> float:
        number, factor = split(cell)
        return parse_number(number, mark) * factor

    return parse
