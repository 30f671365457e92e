"""Finding a table's header among its titles and comments, or making do without one."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from missions.errors import InputError, Message, setting
from missions.readers.coordinates import parse_coordinate, parse_pair
from missions.readers.findings import quoted
from missions.readers.headings import (
    column_named,
    column_number,
    columns_for,
    columns_named,
    listed,
    roles,
)
from missions.readers.limits import HEADER_SEARCH_ROWS, MAX_COLUMNS
from missions.readers.numbers import Cell, as_text
from missions.readers.options import ReadOptions

_HEADER_SEARCH_CELLS = 2_000
_POSITION = re.compile(r"(position|coordinates?|coords|wkt|geometry)$", re.IGNORECASE)
_FRACTION = re.compile(r"\d[.,]\d|\d ?[°º]|\d.? ?[NSEW]\b")


class Row(NamedTuple):
    """A row with something in it."""

    number: int
    cells: list[Cell]
    comment: str = ""
    """The sign that makes it a comment, which is no longer in its first cell."""
    is_hidden: bool = False

    @property
    def texts(self) -> list[str]:
        return [as_text(cell) for cell in self.cells[:MAX_COLUMNS]]

    @property
    def described(self) -> str:
        return (
            f"row {self.number} ({quoted(self.comment + ' '.join(filter(None, self.texts)), 40)})"
        )

    def cell(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""


class Header(NamedTuple):
    row: int
    """Its row's number; without one, that of the row before the data."""
    headings: list[str]
    columns: tuple[int, ...] = ()
    """In a table with no headings, where the coordinates seem to be."""

    @property
    def merit(self) -> tuple[bool, int]:
        return any(self.headings), sum(bool(roles(text)) for text in self.headings)


def first_rows(rows: Iterable[Row]) -> Iterator[Row]:
    """The rows in which to look for the header: fewer, if they are very wide."""
    cells = 0
    for count, row in enumerate(islice(rows, HEADER_SEARCH_ROWS), 1):
        yield row
        cells += len(row.cells) - row.cells.count("")
        if cells > _HEADER_SEARCH_CELLS and count > 2:
            return


def find_header(rows: Sequence[Row], options: ReadOptions) -> Header | None:
    """The header among the first rows of a table."""
    plain = [row for row in rows if not row.comment]
    # NumPy and gnuplot put the header in the last comment above the data.
    first_data = next((row.number for row in plain if _has_numbers(row)), 0)
    commented = [row for row in reversed(rows) if row.comment and row.number < first_data]
    for candidates in (plain, commented):
        for row in candidates:
            if _heads_two_columns(row.texts, options):
                return Header(row.number, row.texts)
        combined = [row for row in candidates if _heads_one_column(row, plain, options)]
        if combined:
            return max((Header(row.number, row.texts) for row in combined), key=lambda h: h.merit)
    if not any(options.column(role) for role in ("lat", "lon", "position")):
        # Its cells are bad, then, and reading them will say how.
        for row in plain:
            if len(row.cells) > 1 and any(_POSITION.match(text) for text in row.texts):
                return Header(row.number, row.texts)
    return _by_content(plain, options)


def explain_missing_header(rows: Sequence[Row], options: ReadOptions) -> InputError:
    if not rows:
        return InputError("it holds no targets")
    row = max(rows, key=lambda row: (Header(0, row.texts).merit, len(row.cells)))
    headings = row.texts
    for role in ("lat", "lon", "position"):
        if given := options.column(role):
            column_named(role, given, headings)
    if len(headings) == 1 and re.search("lat.*[,;]|[,;].*lat", headings[0][:200], re.IGNORECASE):
        return InputError(
            f"row {row.number}: {quoted(headings[0])} is all in one cell: split it with the"
            " spreadsheet's Text to Columns, or take the quotes off each line"
        )
    missing = {
        word: setting(f"{role}_column")
        for role, word in (("lat", "latitude"), ("lon", "longitude"))
        if not (options.column(role) or columns_for(role, headings))
    } or {"position": setting("position_column")}
    advice = Message(" and ").join(missing.values())
    if len(missing) == 2:
        advice += ", or " + setting("position_column") + " if one holds both"
    return InputError(
        f"row {row.number}: there is no {' or '.join(missing)} column"
        f" ({listed(headings)}); name it with " + advice
    )


def holds_pair(cell: Cell) -> bool:
    try:
        return bool(parse_pair(as_text(cell)))
    except InputError:
        return is_wkt(cell)


def holds_coordinate(cell: Cell) -> bool:
    try:
        return not isinstance(cell, str) or bool(parse_coordinate(cell))
    except InputError:
        return False


def is_wkt(cell: Cell) -> bool:
    pattern = r"(SRID=\d+; ?)?(MULTI)?(POINT|LINESTRING|POLYGON|GEOMETRYCOLLECTION)[ ZM]*\("
    return bool(re.match(pattern, as_text(cell), re.IGNORECASE))


def _has_numbers(row: Row) -> bool:
    return any(_FRACTION.search(text[:200]) for text in row.texts)


def _heads_two_columns(texts: list[str], options: ReadOptions) -> bool:
    def find(role: str, grid_role: str) -> list[int]:
        if given := options.column(role):
            return [i for i in columns_named(given, texts) if not holds_coordinate(texts[i])]
        return columns_for(role, texts) or columns_for(grid_role, texts)

    if options.position_column or (
        column_number(options.lat_column) and column_number(options.lon_column)
    ):
        return False
    lats, lons = find("lat", "y"), find("lon", "x")
    if not (lats and lons):
        return False
    # "Latitude, 49.36, Longitude, 14.26" is a title, and "A, 49.36, N, 14.26, E" is data.
    first = min(lats[0], lons[0])
    return first + 1 == len(texts) or not holds_coordinate(texts[first + 1])


def _heads_one_column(row: Row, rows: Sequence[Row], options: ReadOptions) -> bool:
    if options.lat_column or options.lon_column or column_number(options.position_column):
        return False
    if options.position_column:
        return bool(columns_named(options.position_column, row.texts))
    below = [other for other in rows if other.number > row.number][:3]
    columns = columns_for("position", row.texts)[:5]
    return any(holds_pair(other.cell(column)) for column in columns for other in below)


def _by_content(rows: Sequence[Row], options: ReadOptions) -> Header | None:
    """A header for a table with none: the data begin at the first row that holds a position."""
    given = [options.column(role) for role in ("lat", "lon", "position") if options.column(role)]
    numbers = [number - 1 for text in given if (number := column_number(text))]
    if len(numbers) < len(given):
        return None
    above = None
    for row in rows:
        columns = tuple(numbers) or _position_columns(row)
        holds = holds_pair if len(columns) == 1 and not options.lat_column else holds_coordinate
        # Either cell will do: a first row with one bad cell must not pass for a title.
        if any(holds(row.cell(column)) for column in columns):
            if above and all(above.cell(column) != "" for column in columns):
                return Header(above.number, above.texts) if numbers else None
            width = min(MAX_COLUMNS, max(len(other.cells) for other in rows))
            return Header(row.number - 1, [""] * width, columns)
        above = row if len(row.cells) > 1 else None
    return None


def _position_columns(row: Row) -> tuple[int, ...]:
    texts = row.texts[:20]
    precise = [i for i, text in enumerate(texts) if _FRACTION.search(text[:200])]
    singles = [index for index in precise if holds_coordinate(texts[index])]
    for index in singles:
        if index + 1 in singles:
            return index, index + 1
    pairs = [index for index in precise if index not in singles and holds_pair(texts[index])]
    return tuple(pairs[:1])
