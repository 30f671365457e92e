"""Labelled one-line fields, for the settings and for every dialog that asks for text."""

from dataclasses import dataclass
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.content import Content
from textual.message import Message
from textual.widget import Widget
from textual.widgets import Input

from missions.text import printable
from tui.console.widgets.tones import Readout, styled

YES_NO = ("no", "yes")


@dataclass(frozen=True)
class Field:
    key: str
    label: str
    hint: str = ""
    blank: str = ""
    """What an empty field means."""
    choices: tuple[str, ...] = ()
    """With these, the field steps through them and takes no typing."""


class Choice(Widget, can_focus=True):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("space,right", "step(1)"),
        Binding("left", "step(-1)"),
        Binding("enter", "submit"),
    ]
    ALLOW_SELECT = False

    def __init__(self, choices: tuple[str, ...], value: str) -> None:
        super().__init__()
        self.choices, self.value = choices, value or choices[0]

    def render(self) -> Content:
        return styled(f"‹ {self.value} ›")

    def check_consume_key(self, key: str, character: str | None) -> bool:
        """Like a text field, so that typing in the wrong row sets off no command."""
        return character is not None and character.isprintable()

    def action_step(self, by: int) -> None:
        self.value = self.choices[(self.choices.index(self.value) + by) % len(self.choices)]
        self.refresh()
        self.post_message(Input.Changed(self, self.value))  # type: ignore[arg-type]

    def action_submit(self) -> None:
        self.post_message(Input.Submitted(self, self.value))  # type: ignore[arg-type]

    def on_click(self) -> None:
        self.action_step(1)


class FieldRow(Horizontal):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "app.focus_previous"),
        Binding("down", "app.focus_next"),
    ]

    @dataclass
    class Edited(Message):
        row: "FieldRow"
        key: str
        text: str

    @dataclass
    class Submitted(Message):
        row: "FieldRow"

    def __init__(self, field: Field, text: str = "") -> None:
        super().__init__()
        self.field, self._first_text = field, text
        self._label = Readout(styled((field.label, "muted")))
        self.editor: Choice | Input
        if field.choices:
            self.editor = Choice(field.choices, text)
        else:
            self.editor = Input(placeholder=field.blank, compact=True)
            self.editor.cursor_blink = False

    def compose(self) -> ComposeResult:
        self.set_text(self._first_text)
        yield self._label
        yield self.editor

    @property
    def text(self) -> str:
        return self.editor.value

    def set_text(self, text: str) -> None:
        text = printable(text) or (self.field.choices[0] if self.field.choices else "")
        if text != self.text:
            with self.prevent(Input.Changed):
                self.editor.value = text
            self.editor.refresh()

    def set_wrong(self, wrong: bool) -> None:
        label = self.field.label
        self._label.show(styled((f"✗ {label}", "bad") if wrong else (label, "muted")))

    def on_input_changed(self, event: Input.Changed) -> None:
        event.stop()
        # Pasted text can hold escape codes.
        self.set_text(self.text)
        self.post_message(self.Edited(self, self.field.key, self.text))

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        self.post_message(self.Submitted(self))
