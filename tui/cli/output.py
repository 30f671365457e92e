"""Printing: results to standard output, and all else to standard error. Text is never markup."""

import json
import shutil
import sys
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import click

from missions.errors import Message, OperationError, Setting
from missions.text import printable

_PIPED_PROGRESS_S = 5.0
_WIDEST_CELL = 40
_UNLIKE_THEIR_FLAGS = {"swap": "--swap-lat-lon"}


def flag(setting: Setting) -> str:
    """A setting as it is typed."""
    name = _UNLIKE_THEIR_FLAGS.get(setting.name, f"--{setting.name.replace('_', '-')}")
    typed = f"{name} {setting.value}".rstrip()
    return f"`{setting.command} {typed}`" if setting.command else typed


def worded(value: Any) -> Any:
    """Text, or a document, with each setting that the library names given as its flag."""
    if isinstance(value, dict):
        return {key: worded(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [worded(entry) for entry in value]
    return value.worded(flag) if isinstance(value, Message) else value


def _shown(text: str) -> str:
    return printable(worded(text))


def result(text: str = "") -> None:
    click.echo(_shown(text))


def result_json(document: Any) -> None:
    click.echo(json.dumps(worded(document), indent=2, default=str, allow_nan=False))


def answer(as_json: bool, document: Any, *lines: str) -> None:
    """Give the result in the form that was asked for."""
    progress.clear()
    if as_json:
        result_json(document)
    else:
        for line in lines:
            result(line)


def tell(*texts: str) -> None:
    progress.clear()
    for text in texts:
        _aside(_shown(text))


def warn(*texts: str) -> None:
    for text in map(worded, texts):
        _labelled("Warning", "yellow", text[:1].upper() + text[1:])


def note(*texts: str) -> None:
    for text in texts:
        _labelled("Note", "cyan", text)


def problem(text: str) -> None:
    _labelled("Error", "red", text)


def _labelled(label: str, colour: str, text: str) -> None:
    progress.clear()
    _aside(f"{click.style(label + ':', fg=colour, bold=True)} {_shown(text)}")


def _aside(text: str, *, end_line: bool = True) -> None:
    """Write to standard error. A closed pipe must not stop the station in mid-flight."""
    with suppress(OSError):
        click.echo(text, err=True, nl=end_line)


def pairs(rows: Iterable[tuple[str, str]]) -> None:
    rows = list(rows)
    width = max(len(label) for label, _ in rows)
    for label, value in rows:
        click.echo(f"{click.style(_shown(label).ljust(width), bold=True)}  {_shown(value)}")


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], align: str) -> None:
    """Print a table. `align` has an l or an r for each column."""
    from rich.cells import cell_len, set_cell_size

    def shortened(text: str) -> str:
        return (
            text if cell_len(text) <= _WIDEST_CELL else set_cell_size(text, _WIDEST_CELL - 1) + "…"
        )

    lines = [list(headings), *([shortened(_shown(cell)) for cell in row] for row in rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    for number, line in enumerate(lines):
        cells = []
        for cell, width, side in zip(line, widths, align, strict=True):
            padding = " " * (width - cell_len(cell))
            cells.append(cell + padding if side == "l" else padding + cell)
        click.secho("  ".join(cells).rstrip(), bold=number == 0 or None)


def has_terminal() -> bool:
    return sys.stdin is not None and sys.stdin.isatty()


def require_consent(question: str, refusal: str) -> None:
    """Ask, and refuse unless yes is typed."""
    progress.clear()
    if not (has_terminal() and click.confirm(question, default=False, err=True)):
        raise OperationError(refusal)


def show_transfer(stage: str, done: int, total: int) -> None:
    progress.show(f"{stage.capitalize()}: {done} of {total}")


class _ProgressLine:
    """One line that is rewritten on a terminal, and repeated now and then in a pipe."""

    def __init__(self) -> None:
        self._showing = False
        self._last_s: float | None = None

    def show(self, text: str) -> None:
        now_s = time.monotonic()
        if sys.stderr.isatty():
            width = shutil.get_terminal_size().columns - 1
            _aside(f"\r\x1b[K{_shown(text)[:width]}", end_line=False)
            self._showing = True
        elif self._last_s is None:
            self._last_s = now_s
        elif now_s - self._last_s > _PIPED_PROGRESS_S:
            self._last_s = now_s
            _aside(_shown(text))

    def clear(self) -> None:
        if self._showing:
            _aside("\r\x1b[K", end_line=False)
        self._showing = False


progress = _ProgressLine()
