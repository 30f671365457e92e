"""The dialogs that serve everywhere: a notice, a confirmation, a menu and a form."""

import time
from collections.abc import Callable, Mapping, Sequence
from typing import ClassVar, Generic, TypeVar

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical, VerticalScroll
from textual.content import Content
from textual.screen import ModalScreen
from textual.widgets import OptionList

from missions.errors import InputError
from tui.console.labels import Field
from tui.console.widgets.fields import Fields
from tui.console.widgets.keybar import Hint, KeyBar
from tui.console.widgets.tones import Readout, paragraphs, styled

T = TypeVar("T")

DEAF_S = 0.5

CANCEL = Hint("Esc", "Cancel", "screen.cancel")
CLOSE = Hint("Esc", "Close", "screen.cancel")


class Dialog(ModalScreen[T | None], Generic[T]):
    """A framed question with its keys. Escape answers None."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "cancel")]

    def __init__(self, heading: str, *hints: Hint, grave: bool = False) -> None:
        super().__init__(classes="-grave" if grave else None)
        self.heading, self._hints = heading, hints

    def compose(self) -> ComposeResult:
        with Vertical(id="frame") as frame:
            frame.border_title = styled(self.heading)
            yield from self.body()
            yield KeyBar(self._hints)

    def body(self) -> ComposeResult:
        raise NotImplementedError

    def answer(self, result: T | None) -> None:
        # A repeated key can arrive after the dialog has gone.
        if self.is_active:
            self.dismiss(result)

    def action_cancel(self) -> None:
        self.answer(None)


class Notice(Dialog[bool]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter,q", "cancel")]

    def __init__(self, heading: str, text: str | Content, *hints: Hint, grave: bool = False):
        super().__init__(heading, *(hints or [CLOSE]), grave=grave)
        self.text = paragraphs(text) if isinstance(text, str) else text

    def body(self) -> ComposeResult:
        yield VerticalScroll(Readout(self.text), classes="body")


class Confirm(Notice, inherit_bindings=False):
    """A yes or no. Only Y agrees, so that an Enter meant for something else launches nothing.

    One that opens `late`, after some work, may interrupt typing. It takes no Y until it has been
    up for a moment in which nothing else was typed.
    """

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("y,Y", "agree"),
        Binding("n,N,escape", "cancel"),
    ]

    def __init__(
        self, heading: str, text: str | Content, agree: str, grave: bool = False, late: bool = False
    ):
        yes, no = Hint("y", agree, "screen.agree"), Hint("n", "No", "screen.cancel")
        super().__init__(heading, text, yes, no, grave=grave)
        self._late, self._quiet_since_s = late, time.monotonic()

    def on_mount(self) -> None:
        self._quiet_since_s = time.monotonic()

    def on_key(self, event: events.Key) -> None:
        if event.is_printable and event.key not in ("y", "Y"):
            self._quiet_since_s = time.monotonic()

    def action_agree(self) -> None:
        if not self._late or time.monotonic() - self._quiet_since_s >= DEAF_S:
            self.answer(True)


class Menu(Dialog[T]):
    def __init__(self, heading: str, options: Sequence[tuple[Content, T]], intro: str = "") -> None:
        super().__init__(heading, Hint("↑↓", "Move"), Hint("Enter", "Choose"), CANCEL)
        self.options, self._intro = options, intro

    def body(self) -> ComposeResult:
        if self._intro:
            yield Readout(paragraphs(self._intro), id="intro")
        yield OptionList(*(prompt for prompt, _ in self.options), markup=False, classes="body")

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.answer(self.options[event.option_index][1])


class Form(Dialog[T]):
    """Fields to fill in. It stays open, as typed, until `accept` raises no InputError."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("tab", "move(1)", priority=True),
        Binding("shift+tab", "move(-1)", priority=True),
    ]

    def __init__(
        self,
        heading: str,
        fields: Sequence[Field],
        texts: Mapping[str, str],
        accept: Callable[[dict[str, str]], T],
        *,
        intro: str = "",
        verb: str = "OK",
    ) -> None:
        moving = [Hint("↑↓", "Field")] if len(fields) > 1 else []
        super().__init__(heading, Hint("Enter", verb, "screen.submit"), *moving, CANCEL)
        self.fields = Fields(fields, texts)
        self.fields.styles.height = len(fields)
        self._accept, self._intro = accept, intro
        self._hint = Readout(id="hint")

    def body(self) -> ComposeResult:
        if self._intro:
            yield Readout(paragraphs(self._intro), id="intro")
        yield from (self.fields, self._hint)

    def on_fields_touched(self) -> None:
        more = "  (↓ more)" * self.fields.has_more
        self._hint.show(styled((self.fields.current.hint + more, "muted")))

    def on_fields_submitted(self) -> None:
        self.action_submit()

    def action_move(self, by: int) -> None:
        self.fields.move(by)

    def action_submit(self) -> None:
        texts = {key: text.strip() for key, text in self.fields.texts.items()}
        try:
            self.answer(self._accept(texts))
        except InputError as error:
            self._hint.show(styled(("✗ " + error.message, "bad")))
