"""Numbers in cells, with either decimal mark and any grouping of thousands."""

import math
import re
from collections.abc import Iterable
from itertools import islice

from missions.errors import InputError, setting
from missions.readers.findings import quoted

Cell = str | float
"""Text as typed, or a number from a format that has numbers of its own."""

_FULL_WIDTH = {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}
_INVISIBLE = "\u200b\u200c\u200d\u200e\u200f\u202a\u202b\u202c\u2060\u2066\u2069\ufeff"
_TYPOGRAPHY = _FULL_WIDTH | dict.fromkeys("−–—‐‑‒﹣", "-") | dict.fromkeys(_INVISIBLE, "")
_TYPOGRAPHIC = re.compile(f"[{''.join(_TYPOGRAPHY)}]")

_UNGROUPED = re.compile(r"[+-]?(?:\d+(?:([.,])\d*)?|([.,])\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '’])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?", re.ASCII)
_TWO_READINGS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def plain_text(text: str) -> str:
    """A cell without typography, or a spreadsheet's wrapping that keeps a number as text."""
    if not text.isascii():
        text = _TYPOGRAPHIC.sub(lambda sign: _TYPOGRAPHY[sign[0]], text)
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1]
    return " ".join(text.removeprefix("'").split())


def parse_number(cell: Cell, decimal_mark: str | None) -> float:
    """The number in a cell. `decimal_mark` is needed only for the likes of 1,250 and 1.250."""
    if isinstance(cell, str) and not (cell.isascii() and cell.isdigit()):
        number = _from_text(plain_text(cell), decimal_mark)
    else:
        number = float(cell)
    if not math.isfinite(number):
        raise InputError(f"{quoted(cell)} is not a finite number")
    return number


def is_grouped(cell: Cell, decimal_mark: str | None) -> bool:
    """Whether a mark that could have been a decimal one is taken to part thousands."""
    match = isinstance(cell, str) and _TWO_READINGS.fullmatch(cell)
    return bool(match and match[1] != decimal_mark)


def shown_decimal_mark(cells: Iterable[Cell]) -> str | None:
    """The decimal mark on which the numbers that have only one reading agree."""
    marks = set()
    for cell in islice((cell for cell in cells if isinstance(cell, str)), 2000):
        text = plain_text(cell)
        if _TWO_READINGS.fullmatch(text):
            continue
        if match := _UNGROUPED.fullmatch(text):
            marks.add(match[1] or match[2])
        elif match := _GROUPED.fullmatch(text):
            marks.add(match[2] or {".": ",", ",": "."}.get(match[1]))
    marks.discard(None)
    return marks.pop() if len(marks) == 1 else None


def _from_text(text: str, decimal_mark: str | None) -> float:
    if match := _TWO_READINGS.fullmatch(text):
        as_decimal, as_thousands = text.replace(",", "."), text.replace(match[1], "")
        if decimal_mark is None:
            marks = setting("decimal", "point") + " or " + setting("decimal", "comma")
            raise InputError(
                f"{quoted(text)} may be {as_decimal} or {as_thousands}: say which with " + marks
            )
        return float(as_decimal if match[1] == decimal_mark else as_thousands)
    if _UNGROUPED.fullmatch(text):
        return float(text.replace(",", "."))
    if match := _GROUPED.fullmatch(text):
        return float(text.replace(match[1], "").replace(",", "."))
    if text.lower().lstrip("+-") in ("nan", "inf", "infinity", "∞"):
        return math.nan
    raise InputError(f"{quoted(text)} is not a number" if text else "it is empty")
