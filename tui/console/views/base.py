"""What the views have in common."""

from collections.abc import Sequence
from typing import Any

from textual.containers import Container, Vertical
from textual.content import Content
from textual.widget import Widget

from tui.console.chart.profile import Profile
from tui.console.chart.widget import Chart
from tui.console.state import State
from tui.console.widgets.keybar import Hint
from tui.console.widgets.table import Table
from tui.console.widgets.tones import styled


class View(Container):
    def __init__(self, state: State, id: str) -> None:
        super().__init__(id=id)
        self.state = state
        self.chart, self.profile = Chart(), Profile()
        self.charts = Vertical(self.chart, self.profile, classes="charts")
        self._inputs: dict[str, tuple[Any, ...]] = {}

    @property
    def home(self) -> Widget:
        """The widget that has the keyboard when nothing else is going on."""
        return self.chart

    @property
    def subject(self) -> str:
        """The name of what it shows, for the top bar."""
        source = self.state.workspace.source
        return source.name if source else ""

    def show(self) -> None:
        """Bring the screen up to date. It is called many times a second."""
        raise NotImplementedError

    def hints(self) -> Sequence[Hint]:
        raise NotImplementedError

    def advice(self) -> Content:
        """What to do next."""
        raise NotImplementedError

    def differs(self, part: str, *inputs: object) -> bool:
        """Whether a costly part must be made again, since it was last made from other objects."""
        before, self._inputs[part] = self._inputs.get(part), inputs
        return before is None or any(
            a is not b and (not isinstance(a, int | str) or a != b)
            for a, b in zip(inputs, before, strict=True)
        )

    def caption(self, widget: Widget, title: Content, below: Content | None = None) -> None:
        below = below or Content()
        if self.differs(f"caption {id(widget)}", title.markup, below.markup):
            widget.border_title, widget.border_subtitle = title, below

    def take_focus(self) -> None:
        if self.display:
            self.home.focus()

    def on_table_moved(self) -> None:
        self.show()

    def on_chart_picked(self, event: Chart.Picked) -> None:
        for table in self.query(Table):
            table.select(event.index)


def footnote(**labels: str) -> Content:
    """Keys, for the lower edge of a panel."""
    parts = (styled((shown, "route"), f" {label}") for shown, label in labels.items())
    return Content(" ").join(parts)


def key(shown: str, label: str, command: str, stressed: bool = False) -> Hint:
    return Hint(shown, label, f"app.run('{command}')", stressed)
