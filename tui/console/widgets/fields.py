"""A list of labelled one-line fields, for the settings and for every dialog that asks for text.

There is one editor, which moves to the current row. With a widget for each of two dozen fields,
Textual took a tenth of a second to restyle them whenever the focus moved.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.message import Message
from textual.widget import Widget
from textual.widgets import Input

from missions.text import printable
from tui.console.labels import Field
from tui.console.widgets.tones import fitted, stacked, styled

_STEPS = {"space": 1, "right": 1, "left": -1}
_LEAVE_A_CHOICE = ("up", "down", "enter", "escape", "tab", "shift+tab", "pageup", "pagedown")


class Editor(Input):
    """The line being typed. Keys act in the order typed, also those left to Input's bindings."""

    def __init__(self, fields: "Fields") -> None:
        super().__init__(compact=True)
        self._fields = fields
        self.cursor_blink = False

    async def on_key(self, event: events.Key) -> None:
        fields = self._fields
        if event.key in ("up", "down"):
            fields.move(1 if event.key == "down" else -1)
        elif fields.current.choices and event.key not in _LEAVE_A_CHOICE:
            fields.step(_STEPS.get(event.key, 0))
        elif event.key not in _LEAVE_A_CHOICE and (
            bound := self._bindings.key_to_bindings.get(event.key)
        ):
            await self.run_action(bound[0].action)
        else:
            return
        event.stop().prevent_default()

    def on_paste(self, event: events.Paste) -> None:
        event.text = "" if self._fields.current.choices else printable(event.text.strip())
        if not event.text:
            event.stop().prevent_default()

    def on_click(self) -> None:
        self._fields.step(1)

    def watch_value(self) -> None:
        self._fields.take(self.value)


class Fields(Widget):
    """The rows of a form, with the editor on one of them."""

    ALLOW_SELECT = False
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("pageup", "page(-1)"),
        Binding("pagedown", "page(1)"),
    ]

    @dataclass
    class Submitted(Message):
        fields: "Fields"

    class Touched(Message):
        """A text has changed, or the editor is on another field."""

    def __init__(self, fields: Sequence[Field], texts: Mapping[str, str]) -> None:
        super().__init__()
        self.fields = fields
        self.current = fields[0]
        self.texts = {field.key: _shown(field, texts.get(field.key, "")) for field in fields}
        self.editor = Editor(self)
        self._label_width = max(len(field.label) for field in fields) + 2
        self._wrong: Collection[str] = ()
        self._top = 0
        self._loading = True

    def compose(self) -> ComposeResult:
        yield self.editor

    def on_mount(self) -> None:
        self.go_to(self.current.key)

    def on_resize(self) -> None:
        self._place_editor()

    @property
    def has_more(self) -> bool:
        return self._top + self.size.height < len(self.fields)

    def show(self, texts: Mapping[str, str], wrong: Collection[str] = ()) -> None:
        """Change these fields, and leave the others as they are."""
        changed = {f.key: _shown(f, texts[f.key]) for f in self.fields if f.key in texts}
        before = self.texts[self.current.key]
        self.texts |= changed
        self._wrong = wrong
        if self.texts[self.current.key] != before:
            self._load_editor()
        self.refresh()

    def go_to(self, key: str) -> None:
        self.current = next(field for field in self.fields if field.key == key)
        self._load_editor()
        self._place_editor()
        self.post_message(self.Touched())

    def move(self, by: int) -> None:
        keys = [field.key for field in self.fields if not field.derived]
        self.go_to(keys[min(max(keys.index(self.current.key) + by, 0), len(keys) - 1)])

    def action_page(self, pages: int) -> None:
        self.move(pages * self.size.height)

    def step(self, by: int) -> None:
        if (choices := self.current.choices) and by:
            self._set(choices[(choices.index(self.texts[self.current.key]) + by) % len(choices)])
            self._load_editor()

    def take(self, typed: str) -> None:
        if not (self._loading or self.current.choices):
            self._set(typed)

    def _set(self, text: str) -> None:
        self.texts[self.current.key] = text
        self.changed(self.current.key, text)
        self.post_message(self.Touched())

    def changed(self, key: str, text: str) -> None:
        """Called at once with each edit, for a subclass that cannot wait for a message."""

    def _load_editor(self) -> None:
        self._loading = True
        self.editor.placeholder = self.current.blank
        self.editor.value = self._value(self.current)
        self.editor.select_all()
        self._loading = False

    def _place_editor(self) -> None:
        row, (width, height) = self.fields.index(self.current), self.size
        if height:
            lowest = max(len(self.fields) - height, 0)
            self._top = min(max(self._top, row - height + 1), row, lowest)
        self.editor.styles.offset = self._label_width, row - self._top
        self.editor.styles.width = max(width - self._label_width, 1)
        self.refresh()

    def _value(self, field: Field) -> str:
        return f"‹ {self.texts[field.key]} ›" if field.choices else self.texts[field.key]

    def render(self) -> Content:
        return stacked(map(self._line, self.fields[self._top : self._top + self.size.height]))

    def _line(self, field: Field) -> Content:
        wrong = field.key in self._wrong
        label = f"{'✗' * wrong}{field.label}".ljust(self._label_width)
        text = self._value(field)
        value = Content(fitted(text or field.blank, self.size.width - self._label_width))
        if not field.derived:
            value = value.stylize("on $field" if text else "italic $muted on $field")
        return styled((label, "bad" if wrong else "muted")) + value

    def on_click(self, event: events.Click) -> None:
        offset = event.get_content_offset(self)
        if event.widget is self and offset and self._top + offset.y < len(self.fields):
            if not (field := self.fields[self._top + offset.y]).derived:
                self.go_to(field.key)
            self.editor.focus()

    def on_mouse_scroll_up(self) -> None:
        self.move(-1)

    def on_mouse_scroll_down(self) -> None:
        self.move(1)

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        self.post_message(self.Submitted(self))


def _shown(field: Field, text: str) -> str:
    return printable(text) or (field.choices[0] if field.choices else "")
