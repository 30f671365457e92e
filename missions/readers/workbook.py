"""The table of targets among a workbook's sheets."""

from collections.abc import Iterable

from missions.errors import InputError, setting
from missions.readers import limits
from missions.readers.findings import Findings, located, quoted, some
from missions.readers.header import Header, explain_missing_header, find_header, first_rows
from missions.readers.headings import columns_named
from missions.readers.listing import Listing, Positions
from missions.readers.options import ReadOptions
from missions.readers.source import Archive
from missions.readers.table import bounded, read_table
from missions.readers.xlsx import Workbook, Worksheet


def read_workbook(
    archive: Archive, options: ReadOptions, findings: Findings
) -> tuple[Listing, Positions]:
    book = Workbook(archive)
    sheet, header = _choose_sheet(book, options, findings)
    data_rows = book.least_rows(sheet) - limits.HEADER_SEARCH_ROWS
    limits.require_within(data_rows, limits.MAX_TARGETS, "targets")
    rows = bounded(book.rows(sheet))
    findings.understood |= {"format": "Excel workbook", "sheet": quoted(sheet.title)}
    if unseen := [f"row {row.number}" for row in rows if row.is_hidden]:
        findings.note(f"hidden or filtered out, but read all the same: {some(unseen)}")
    with located(f"sheet {quoted(sheet.title)}"):
        return read_table(rows, header, options, findings)


def _choose_sheet(
    book: Workbook, options: ReadOptions, findings: Findings
) -> tuple[Worksheet, Header]:
    if options.sheet is None:
        sheets = [sheet for sheet in book.sheets if sheet.is_visible]
        if hidden := [sheet for sheet in book.sheets if not sheet.is_visible]:
            findings.note(f"skipped hidden sheets: {_titles(hidden)}")
    elif named := columns_named(options.sheet, [sheet.title for sheet in book.sheets]):
        sheets = [book.sheets[named[0]]]
    else:
        raise InputError(
            setting("sheet", quoted(options.sheet)) + f" is none of {_titles(book.sheets)}"
        )
    samples = {sheet: rows for sheet in sheets if (rows := list(first_rows(book.rows(sheet))))}
    if not samples:
        raise InputError("it holds no targets")
    headers = {sheet: h for sheet, rows in samples.items() if (h := find_header(rows, options))}
    headers = {sheet: h for sheet, h in headers.items() if any(h.headings)} or headers
    if len(headers) > 1:
        raise InputError(
            f"sheets {_titles(headers)} each hold positions: choose with " + setting("sheet")
        )
    if not headers:
        sheet = max(samples, key=lambda sheet: len(samples[sheet]))
        with located(f"sheet {quoted(sheet.title)}"):
            raise explain_missing_header(samples[sheet], options)
    sheet, header = headers.popitem()
    if others := [other for other in samples if other != sheet]:
        findings.note(f"skipped sheets with no columns of positions: {_titles(others)}")
    return sheet, header


def _titles(sheets: Iterable[Worksheet]) -> str:
    return some([quoted(sheet.title) for sheet in sheets], 10)
