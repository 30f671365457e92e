"""Which rows of a table are targets. Any row that might have been one is accounted for."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache

from missions.errors import InputError
from missions.readers import limits
from missions.readers.findings import Findings, some
from missions.readers.header import Header, Row, holds_coordinate, holds_pair, is_wkt
from missions.readers.headings import words
from missions.readers.listing import Listing, Positions
from missions.readers.numbers import Cell, as_text, parse_number
from missions.readers.options import ReadOptions
from missions.readers.table_positions import position_columns, read_positions

_TOTALS = {"total", "totals", "subtotal", "grand", "sum", "summe", "gesamt", "average", "count"}
_UNITS = re.compile(
    r"\W*(°|deg|degrees?\w*|dd|dms|decimal degrees|m|ft|-|wgs ?84)\W*[NE]?\W*", re.I
)
_LIKE_DATA = re.compile(r"\d[.,]\d{3}|\d°|^\W?\d\S*$")


def read_table(
    rows: Sequence[Row],
    header: Header,
    options: ReadOptions,
    findings: Findings,
    delimiter: str | None = None,
) -> tuple[Listing, Positions]:
    """A table's entries and positions. `delimiter` is None where cells have their own borders."""
    below = [row for row in rows if row.number > header.row]
    if not below:
        raise InputError(f"it holds no targets below the header in row {header.row}")
    columns = position_columns(_listing(below, header, options, findings), header)
    above = [row for row in rows if row.number < header.row]
    if placed := [row.described for row in above if _holds_position(row, columns)]:
        findings.note(f"skipped {some(placed)}: above the header")
    if titles := [row.described for row in above if not row.comment]:
        findings.understood["title"] = some(titles)
    if any(header.headings):
        findings.understood["header"] = f"row {header.row}"
    data = _data_rows(below, header, columns, findings)
    findings.require_some(len(data), "targets")
    limits.require_within(len(data), limits.MAX_TARGETS, "targets")
    if delimiter:
        _require_even_rows(data, header, delimiter)

    listing = _listing(data, header, options, findings)
    samples = " ".join(as_text(row.cell(column)) for row in data[:50] for column in columns)
    if "." in samples:
        listing.groups_thousands = delimiter == ","
    elif len(columns) == 2 and "," in samples:
        listing.decimal_mark, listing.groups_thousands = ",", True
    elif delimiter == ";":
        listing.decimal_mark = None
    return listing, read_positions(listing, columns)


def bounded(rows: Iterable[Row]) -> list[Row]:
    """The rows, without reading far past any limit."""
    kept, cells = [], 0
    for row in rows:
        kept.append(row)
        cells += len(row.cells)
        if cells > limits.MAX_CELLS or len(kept) > limits.MAX_TARGETS + limits.HEADER_SEARCH_ROWS:
            limits.require_within(cells, limits.MAX_CELLS, "cells")
            limits.require_within(len(kept), limits.MAX_TARGETS, "targets")
    return kept


def _listing(
    rows: Sequence[Row], header: Header, options: ReadOptions, findings: Findings
) -> Listing:
    @cache
    def cells(column: int) -> list[Cell]:
        return [row.cell(column) for row in rows]

    return Listing([f"row {row.number}" for row in rows], header.headings, cells, options, findings)


def _holds_position(row: Row, columns: Sequence[int]) -> bool:
    holds = holds_pair if len(columns) == 1 else holds_coordinate
    return all(holds(row.cell(column)) for column in columns)


def _data_rows(
    rows: Sequence[Row], header: Header, columns: Sequence[int], findings: Findings
) -> list[Row]:
    # Where rows are numbered, "#3" is row 3 put aside; elsewhere it is a name.
    is_numbered = any(not row.comment and as_text(row.cells[0])[:1].isdigit() for row in rows)
    data, shapes = [], Counter[str]()
    skipped: dict[str, list[str]] = {}
    for row in rows:
        cell = row.cell(columns[0])
        if row.comment:
            if not _holds_position(row, columns):
                continue
            name = as_text(row.cells[0])
            if row.comment == "#" and name[:1].isdigit() and not is_numbered and 0 not in columns:
                data.append(Row(row.number, [f"#{name}", *row.cells[1:]]))
                continue
            reason = "commented out (a name that starts with # needs quotes)"
        elif not isinstance(cell, str) or cell[:1].isdigit():
            reason = None
        elif len(columns) == 1 and is_wkt(cell) and "POINT" not in cell[:40].upper():
            shapes["line" if "LINE" in cell[:40].upper() else "polygon"] += 1
            continue
        else:
            reason = _why_no_target(row, header, columns, is_first=row is rows[0])
        if reason:
            skipped.setdefault(reason, []).append(row.described)
        else:
            data.append(row)
    if len(data) > 2 and _sums_the_rest(data, columns):
        skipped.setdefault("a total", []).append(data.pop().described)
    findings.notes += [f"skipped {some(where)}: {reason}" for reason, where in skipped.items()]
    findings.skipped(shapes, "only points are targets")
    return data


def _why_no_target(row: Row, header: Header, columns: Sequence[int], is_first: bool) -> str | None:
    cells = [as_text(row.cell(column)) for column in columns]
    if any(cells):
        if row.texts == header.headings:
            return "the header again"
        if is_first and all(_UNITS.fullmatch(cell[:40]) for cell in cells):
            return "the units of the header"
        if 0 not in columns or any(cells[1:]) or holds_coordinate(cells[0]) or holds_pair(cells[0]):
            return None
    filled = [text for text in row.texts if text]
    if _is_called_total(row):
        return "a total"
    if len(filled) == 1 and not _LIKE_DATA.search(filled[0]):
        return "no position, so taken for a remark"
    return None


def _is_called_total(row: Row) -> bool:
    return bool(_TOTALS.intersection(words(next(filter(None, row.texts), ""))[:1]))


def _sums_the_rest(rows: Sequence[Row], columns: Sequence[int]) -> bool:
    """Whether a row is a total, which dragged across every column adds up the coordinates too."""
    if not (len(columns) == 2 and _is_called_total(rows[-1])):
        return False
    try:
        sums = [[parse_number(row.cell(column), ".") for row in rows] for column in columns]
    except InputError:
        return False
    return all(math.isclose(sum(values[:-1]), values[-1], rel_tol=1e-5) for values in sums)


def _require_even_rows(rows: Sequence[Row], header: Header, delimiter: str) -> None:
    """Refuse uneven rows: a stray delimiter moves every later cell into the wrong column."""
    width = len(header.headings if any(header.headings) else rows[0].cells)
    for row in rows:
        count = len(row.cells)
        if delimiter.startswith(" ") and count != width:
            advice = 'put a name with spaces in "quotes", and leave no cell empty'
        elif count > width and width < limits.MAX_COLUMNS and any(row.cells[width:]):
            advice = f'a cell that holds {delimiter!r}, even as a decimal mark, needs "quotes"'
        else:
            continue
        raise InputError(f"row {row.number} has {count} cells where {width} are expected: {advice}")
