"""CSV and other text tables."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain

from missions.errors import InputError
from missions.readers import limits
from missions.readers.findings import Findings
from missions.readers.header import Header, Row, explain_missing_header, find_header, first_rows
from missions.readers.listing import Listing, Positions
from missions.readers.numbers import Cell
from missions.readers.options import ReadOptions
from missions.readers.table import bounded, read_table
from missions.text import spreadsheet_text

_ALIGNED = "  "
_DELIMITERS = {
    "\t": "tabs",
    ";": "semicolons",
    ",": "commas",
    "|": "bars",
    _ALIGNED: "aligned columns",
    " ": "spaces",
}
_SEP_LINE = re.compile(r'\s*"?sep=(.)"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_COMMENT = re.compile(r"#+ ?|// ?")
_SPACED_CELL = {
    " ": re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)'),
    _ALIGNED: re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+(?: \S+)*)'),
}
_RULE_SIGNS = ' \t\r\n\xa0,;|"-=+:_'
_MAX_LINE = 1_000_000


def read_delimited(
    text: str, options: ReadOptions, findings: Findings
) -> tuple[Listing, Positions]:
    limits.require_within(max(text.count("\n"), text.count("\r")), limits.MAX_ROWS, "lines")
    declared = _SEP_LINE.match(text)
    if declared:
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
    given = options.separator or (declared and declared[1].strip('"\r\0'))
    delimiter, header = _find_layout(text, [given] if given else list(_DELIMITERS), options)
    findings.understood["format"] = f"text table, {_DELIMITERS.get(delimiter, repr(delimiter))}"
    return read_table(bounded(_rows(text, delimiter)), header, options, findings, delimiter)


def _find_layout(text: str, delimiters: list[str], options: ReadOptions) -> tuple[str, Header]:
    """The delimiter that gives the most telling header, and then the most even rows."""
    head = text[: 2 * _MAX_LINE]
    samples = {delimiter: _sample(head, delimiter) for delimiter in delimiters}
    headers = {delimiter: find_header(rows, options) for delimiter, rows in samples.items()}
    found = [(delimiter, header) for delimiter, header in headers.items() if header]

    def merit(layout: tuple[str, Header]) -> tuple[object, ...]:
        delimiter, header = layout
        width = len(header.headings)
        even = sum(len(row.cells) == width for row in samples[delimiter] if row.number > header.row)
        # Spaces come last, since they also split "Site name" into two known headings.
        is_sign = not delimiter.startswith(" ")
        if any(header.headings):
            return True, is_sign, header.merit, width > 1, even
        return False, len(header.columns), is_sign, width > 1, even

    # Without its real delimiter, a line of a headed table can pass for bare coordinates.
    likeliest = max(delimiters, key=lambda delimiter: _likelihood(samples[delimiter], delimiter))
    if found:
        delimiter, header = max(found, key=merit)
        if any(header.headings) or headers[likeliest]:
            return delimiter, header
    # A fault in the quoting is the better explanation, if there is one.
    rows = list(first_rows(_rows(text, likeliest)))
    raise explain_missing_header(rows, options)


def _likelihood(rows: list[Row], delimiter: str) -> tuple[int, int]:
    known = max((Header(0, row.texts).merit[1] for row in rows if len(row.cells) > 1), default=0)
    return 0 if delimiter.startswith(" ") else sum(len(row.cells) > 1 for row in rows), known


def _sample(text: str, delimiter: str) -> list[Row]:
    rows: list[Row] = []
    with suppress(InputError):
        rows.extend(first_rows(_rows(text, delimiter)))
    return rows


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    """The rows, each numbered by the line on which it starts."""
    lines = enumerate(io.StringIO(text, newline=""), 1)
    for number, line in lines:
        opens_a_quote = line.count('"') % 2
        if not (line.strip(_RULE_SIGNS) or opens_a_quote):
            continue
        if len(line) > _MAX_LINE:
            raise InputError(f"row {number} is longer than {_MAX_LINE:,} characters, the limit")
        comment = _COMMENT.match(line.lstrip(" "))
        # A lone # heads a column of row numbers.
        if comment and not (delimiter[0] != " " and line.startswith("#" + delimiter)):
            cells = _split(line.lstrip(" ")[comment.end() :], delimiter)
            yield Row(number, _tidy(cells) or [""], comment[0])
        elif '"' not in line or delimiter.startswith(" "):
            yield Row(number, _tidy(_split(line, delimiter)) or [""])
        else:
            cells = _quoted_record(line, (later for _, later in lines), delimiter, number)
            yield Row(number, _tidy(cells))


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter in _SPACED_CELL:
        found = _SPACED_CELL[delimiter].findall(line)
        return [bare or in_quotes.replace('""', '"') for in_quotes, bare in found]
    if '"' in line:
        with suppress(csv.Error):
            return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return line.split(delimiter)


def _quoted_record(line: str, later: Iterator[str], delimiter: str, number: int) -> list[str]:
    """A record with quotes. Strict beyond its first line, as a stray quote would swallow rows."""
    source = chain([line], later)
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        return next(reader)
    except csv.Error as error:
        if reader.line_num == 1 and "expected after" in str(error):
            return _split(line, delimiter)
        if reader.line_num == 1 and "limit" in str(error):
            raise InputError(f"row {number} has a cell too long to read ({error})") from None
        raise InputError(f'row {number} opens a quote (") that is not closed') from None


def _tidy(cells: list[str]) -> list[Cell]:
    return [_unguarded(cell) if cell.startswith("'") else cell.strip() for cell in cells]


def _unguarded(cell: str) -> str:
    """A cell without the apostrophe that kept a spreadsheet from running it as a formula."""
    bare = cell.lstrip("'")
    return (cell[1:] if spreadsheet_text(bare) != bare else cell).strip()
