"""A table that asks for a row only when it is on screen.

Textual's DataTable measures every cell as it is added, which stalls the console for a field of
thousands of targets each time that the route improves.
"""

from collections.abc import Callable, Sequence
from typing import ClassVar, NamedTuple

from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.binding import Binding, BindingType
from textual.geometry import Region, Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip

from tui.console.widgets.tones import Inked, Part, fitted, toned

_LEAST_STRETCH = 12
_CURSOR = Style(bold=True, reverse=True)


class Column(NamedTuple):
    heading: str
    width: int = 0
    """Zero takes the room that is left."""
    right: bool = False


class Table(ScrollView, Inked, can_focus=True):
    """Rows with a cursor. Columns that do not fit are dropped from the right."""

    # Without priority, the console's own keys would overtake these and act on the wrong row.
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "move(-1)", priority=True),
        Binding("down", "move(1)", priority=True),
        Binding("pageup", "page(-1)", priority=True),
        Binding("pagedown", "page(1)", priority=True),
        Binding("home", "jump(False)", priority=True),
        Binding("end", "jump(True)", priority=True),
    ]

    class Moved(Message):
        """The cursor is on another row."""

    def __init__(self, columns: Sequence[Column]) -> None:
        super().__init__()
        self.columns = columns
        self.keys: Sequence[int] = ()
        self._cells: Callable[[int], Sequence[Part]] = lambda _: ()
        self._cursor = 0

    @property
    def selected(self) -> int | None:
        return self.keys[self._cursor] if self.keys else None

    def show(self, keys: Sequence[int], cells: Callable[[int], Sequence[Part]]) -> None:
        """One row for each key. The cursor stays with its key, if that is still there."""
        selected = self.selected
        self.keys, self._cells = keys, cells
        self.virtual_size = Size(0, len(keys) + 1)
        cursor = keys.index(selected) if selected in keys else min(self._cursor, len(keys) - 1)
        if max(cursor, 0) != self._cursor:
            self._cursor = max(cursor, 0)
            self.call_after_refresh(self._reveal)
        self.refresh()

    def select(self, key: int) -> None:
        if key in self.keys:
            self.action_move(self.keys.index(key) - self._cursor)

    def action_move(self, rows: int) -> None:
        self._cursor = max(min(self._cursor + rows, len(self.keys) - 1), 0)
        self._reveal()
        self.refresh()
        self.post_message(self.Moved())

    def action_page(self, pages: int) -> None:
        self.action_move(pages * max(self.size.height - 2, 1))

    def action_jump(self, last: bool) -> None:
        self.action_move(len(self.keys) if last else -len(self.keys))

    def _reveal(self) -> None:
        # The heading covers the first line, so the row above must be in view too.
        self.scroll_to_region(Region(0, self._cursor, 1, 2), animate=False, immediate=True)

    def on_click(self, event: events.Click) -> None:
        if (offset := event.get_content_offset(self)) and offset.y:
            self.action_move(self.scroll_offset.y + offset.y - 1 - self._cursor)

    def render_line(self, y: int) -> Strip:
        width, row = self.scrollable_content_region.width, self.scroll_offset.y + y - 1
        if y and row >= len(self.keys):
            return Strip.blank(width, self.rich_style)
        heading: Sequence[Part] = [(column.heading, "muted") for column in self.columns]
        cells = self._cells(self.keys[row]) if y else heading
        cursor = self.inks["route" if self.has_focus else "muted"] + _CURSOR
        segments = []
        for cell, column, room in zip(cells, self.columns, self._widths(width), strict=False):
            text, tone = toned(cell)
            style = cursor if y and row == self._cursor else self.inks[tone]
            text = fitted(text.rjust(room) if column.right else text, room)
            segments.append(Segment(f"{text} ", style))
        return Strip(segments).adjust_cell_length(width, self.rich_style)

    def _widths(self, total: int) -> list[int]:
        widths = [column.width for column in self.columns]
        while len(widths) > 1 and sum(widths) + len(widths) + _LEAST_STRETCH > total:
            widths.pop()
        return [width or total - sum(widths) - len(widths) for width in widths]
