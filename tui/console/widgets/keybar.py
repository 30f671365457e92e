"""A row of keys and what they do. Each can be clicked too."""

from collections.abc import Sequence
from typing import NamedTuple

from rich.cells import cell_len
from textual import events
from textual.content import Content
from textual.widget import Widget


class Hint(NamedTuple):
    shown: str
    label: str
    action: str = ""
    stressed: bool = False

    @property
    def width(self) -> int:
        return cell_len(self.shown) + cell_len(self.label) + 3


class KeyBar(Widget):
    """A row of hints. If they do not all fit, those just before the last `pinned` go."""

    ALLOW_SELECT = False

    def __init__(self, hints: Sequence[Hint] = (), pinned: int = 0, id: str | None = None) -> None:
        super().__init__(id=id)
        self.hints, self._pinned = hints, pinned

    def show(self, hints: Sequence[Hint]) -> None:
        if hints != self.hints:
            self.hints = hints
            self.refresh()

    def _fitting(self) -> list[Hint]:
        hints = list(self.hints)
        while len(hints) > self._pinned and sum(hint.width for hint in hints) > self.size.width:
            del hints[-1 - self._pinned]
        return hints

    def render(self) -> Content:
        return Content().join(
            Content.styled(f" {hint.shown} {hint.label} ", "bold $background on $primary")
            if hint.stressed
            else Content.assemble((f" {hint.shown}", "bold $primary"), f" {hint.label} ")
            for hint in self._fitting()
        )

    async def on_click(self, event: events.Click) -> None:
        edge = self.gutter.left
        for hint in self._fitting():
            if edge <= event.x < (edge := edge + hint.width) and hint.action:
                await self.run_action(hint.action)
                return
