"""Every key and every sign on the map."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.content import Content

from tui.console.chart import scene
from tui.console.dialogs.basic import CLOSE, Dialog
from tui.console.widgets.keybar import Hint
from tui.console.widgets.tones import Readout, Tone, stacked, styled

_KEY_NAMES = {"escape": "Esc", "delete": "Del", "left": "←", "right": "→", "up": "↑", "down": "↓"}
_INTRO = (
    "The line above the keys always says what to do next. Tab moves between the panels. "
    "F5 to F9 work everywhere, even in a dialog or a text field."
)
_SIGNS: Sequence[tuple[str, Tone, str]] = (
    scene.VISITED,
    scene.SKIPPED,
    scene.REQUIRED,
    scene.REQUIRED_UNPLANNED,
    scene.EXCLUDED,
    scene.OUTCOME_MARKS["collected"],
    scene.OUTCOME_MARKS["missed"],
    ("?", "caution", "unconfirmed: telemetry was lost there"),
    ("S E H", "strong", "start, end, home"),
    ("(↗)", "strong", "the aircraft and its heading"),
    ("⠤⠤⠤", "route", "the path; dotted if stale or in flight"),
    ("⠤⠤⠤", "track", "the flown track"),
    ("▂▄▆", "ground", "the ground, in the height profile"),
    ("⠄ ⠄", "muted", "way home, clearance, other sorties"),
    ("╱╱╱", "bad", "no-fly zone"),
    ("⠤ ⠤", "caution", "boundary"),
)
_KEYS_WIDTH = 17


def key_names(keys: str) -> str:
    return " ".join(
        key if len(key) == 1 else "+".join(_KEY_NAMES.get(p, p.title()) for p in key.split("+"))
        for key in keys.split()
    )


class Help(Dialog[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("question_mark,f1,q,enter", "cancel")]

    def __init__(self, groups: Mapping[str, Sequence[tuple[str, str]]]) -> None:
        super().__init__("Help", Hint("↑↓", "Scroll"), CLOSE)
        self._sections = [
            _section(
                name,
                [(key_names(keys) or "in the palette", "route", title) for keys, title in rows],
            )
            for name, rows in groups.items()
        ]
        self._sections.append(_section("On the map", _SIGNS))

    def body(self) -> ComposeResult:
        half = len(self._sections) // 2
        with VerticalScroll(classes="body"):
            yield Readout(styled(_INTRO))
            yield Horizontal(
                Readout(stacked(self._sections[:half])), Readout(stacked(self._sections[half:]))
            )


def _section(name: str, rows: Sequence[tuple[str, Tone, str]]) -> Content:
    lines = (styled((sign.ljust(_KEYS_WIDTH), tone), meaning) for sign, tone, meaning in rows)
    return stacked([Content(), styled((name, "strong")), *lines])
