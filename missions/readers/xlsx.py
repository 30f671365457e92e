"""The cells of an xlsx file (ECMA-376).

openpyxl takes over two seconds on 50,000 rows, has no limit on nesting, and shows neither hidden
rows nor formulas that were never calculated. python-calamine shows neither of those two.
"""

import posixpath
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import NamedTuple
from xml.etree.ElementTree import Element

from missions.errors import InputError
from missions.readers import limits
from missions.readers.encoding import decode
from missions.readers.findings import Findings, located, quoted
from missions.readers.header import Row
from missions.readers.markup import parse_xml, scan_xml
from missions.readers.numbers import Cell
from missions.readers.source import Archive

_BUILT_IN_FORMATS = {str(n): "d" for n in (*range(14, 18), 22, *range(27, 37), *range(50, 59))}
_BUILT_IN_FORMATS |= {str(n): "h" for n in (*range(18, 22), 45, 46, 47)}
# Quoted and escaped text, colours and locales: all that is not a placeholder in a number format.
_FORMAT_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?!h+\])[^\]]*\]|general')
_ESCAPED_CHARACTER = re.compile("_x(00[0-9A-Fa-f]{2})_")


class Worksheet(NamedTuple):
    title: str
    member: str
    is_visible: bool


class Workbook:
    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        parts = {}
        for link in self._tree("xl/_rels/workbook.xml.rels"):
            member = posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))[1:]
            parts[link.get("Id")] = (link.get("Type", "").rpartition("/")[2], member)
        self.sheets = []
        for sheet in self._tree("xl/workbook.xml").iter("sheet"):
            link_id = next((value for key, value in sheet.items() if key.endswith(":id")), None)
            kind, member = parts.pop(link_id, ("", ""))
            if kind == "worksheet":
                is_visible = sheet.get("state", "visible") == "visible"
                self.sheets.append(Worksheet(sheet.get("name", ""), member, is_visible))
        if len({sheet.member for sheet in self.sheets}) < len(self.sheets):
            raise InputError("it is a damaged xlsx workbook, in which sheets share their cells")
        members = dict(parts.values())
        self.strings = self._strings(members["sharedStrings"]) if "sharedStrings" in members else []
        self.clock_styles = _clocks(self._tree(members["styles"])) if "styles" in members else {}

    def rows(self, sheet: Worksheet) -> Iterator[Row]:
        """The rows that hold anything."""
        scanner = _SheetScanner(self)
        with self._opened(sheet.member) as text:
            for _ in scan_xml(text, scanner.start, scanner.end, scanner.pieces.append):
                yield from scanner.rows
                scanner.rows.clear()

    def least_rows(self, sheet: Worksheet) -> int:
        """How many hold a value at the least, found without parsing them."""
        rows = self._archive.read(sheet.member).split(b"</row>", limits.MAX_ROWS)
        return sum(b"</v>" in row for row in rows)

    @contextmanager
    def _opened(self, member: str) -> Iterator[str]:
        if member not in self._archive.names:
            raise InputError(f"it is not a whole xlsx workbook, as {quoted(member)} is missing")
        with located(member):
            try:
                yield decode(self._archive.read(member), "utf-8", Findings())
            except InputError:
                raise
            except (ValueError, IndexError):
                raise InputError("a row or a cell of the workbook is damaged") from None

    def _tree(self, member: str) -> Element:
        with self._opened(member) as text:
            return parse_xml(text)

    def _strings(self, member: str) -> list[str]:
        # Text is in one piece or in styled runs; other `t` elements are guides to pronunciation.
        return [
            _unescaped("".join(t.text or "" for t in item.findall("t") + item.findall("r/t")))
            for item in self._tree(member).iter("si")
        ]


class _SheetScanner:
    def __init__(self, book: Workbook) -> None:
        self.rows: list[Row] = []
        self.pieces: list[str] = []
        self._book, self._is_hidden = book, False
        self._number = self._column = self._cell_count = 0
        self._cells: list[Cell] = []
        self._attributes: dict[str, str] = {}
        self._value = self._text = self._formula = ""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.pieces.clear()
        if tag == "c":
            self._attributes = attributes
            self._value = self._text = self._formula = ""
        elif tag == "row":
            self._number = int(attributes.get("r") or self._number + 1)
            self._cells, self._column = [], 0
            self._is_hidden = attributes.get("hidden") in ("1", "true")

    def end(self, tag: str) -> None:
        if tag == "v":
            self._value = "".join(self.pieces)
        elif tag == "t":
            self._text += "".join(self.pieces)
        elif tag == "c":
            reference = self._attributes.get("r")
            index = _column_index(reference.rstrip("0123456789")) if reference else self._column
            self._column = index + 1
            if (self._value or self._text or self._formula) and (cell := self._cell()) != "":
                if index < len(self._cells):
                    raise ValueError("cells out of order")
                self._cells += [""] * (index - len(self._cells))
                self._cells.append(cell)
        elif tag == "row" and self._cells:
            is_comment = len(self._cells) == 1 and str(self._cells[0]).startswith("#")
            comment = "#" if is_comment else ""
            self.rows.append(Row(self._number, self._cells, comment, self._is_hidden))
            self._cell_count += len(self._cells)
            limits.require_within(self._cell_count, limits.MAX_CELLS, "cells")
        elif tag == "f":
            self._formula = "=" + "".join(self.pieces)

    def _cell(self) -> Cell:
        kind, value = self._attributes.get("t", "n"), self._value
        if self._text:
            return _unescaped(self._text)
        if not value:  # A formula whose result is empty text, or one that was never calculated.
            return "" if kind == "str" else self._formula
        if kind == "s":
            return self._book.strings[int(value)]
        if kind == "n":
            clock = self._book.clock_styles.get(self._attributes.get("s", "0"))
            return _as_shown(float(value), clock) if clock else float(value)
        if kind == "b":
            return "TRUE" if value == "1" else "FALSE"
        return _unescaped(value)


@lru_cache(maxsize=1024)
def _column_index(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError("not a column")
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(letters[::-1])) - 1


def _unescaped(text: str) -> str:
    if "_x00" in text:
        text = _ESCAPED_CHARACTER.sub(lambda match: chr(int(match[1], 16)), text)
    return text.strip()


def _clocks(styles: Element) -> dict[str, str]:
    """The styles that show a number as a "date" or as "hours"."""
    codes = {entry.get("numFmtId"): entry.get("formatCode", "") for entry in styles.iter("numFmt")}
    clocks = {}
    for index, style in enumerate(styles.iterfind("cellXfs/xf")):
        number = style.get("numFmtId", "0")
        code = codes.get(number) or _BUILT_IN_FORMATS.get(number, "")
        signs = set(_FORMAT_LITERALS.sub("", code[:255].lower()))
        if signs & set("dyh") and not signs & set("#?"):
            clocks[str(index)] = "date" if signs & set("dy") else "hours"
    return clocks


def _as_shown(days: float, clock: str) -> str:
    """A date or time as text: Excel turns a typed 1.5 into 1 May, and an angle into hours."""
    if clock == "date":
        return "(a date)"
    minutes, seconds = divmod(round(abs(days) * 86_400, 6), 60)
    return f"{'-' if days < 0 else ''}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
