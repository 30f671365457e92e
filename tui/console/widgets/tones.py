"""Text with a meaning, which the theme turns into a colour.

Textual and Rich read a bare string as markup. Everything shown in the console is therefore built
by `styled`, which takes its parts literally and spells out control characters.
"""

from collections.abc import Iterable, Sequence
from typing import Literal, get_args

from rich.cells import cell_len, set_cell_size
from rich.style import Style
from textual.content import Content
from textual.markup import parse_style
from textual.widget import Widget
from textual.widgets import Static

from missions.text import printable
from tui.console.labels import worded

Tone = Literal[
    "plain", "strong", "muted", "route", "track", "good", "caution", "bad", "chosen", "ground",
    "speed-1", "speed-2", "speed-3", "speed-4", "speed-5",
]  # fmt: skip
Part = str | tuple[str, Tone]

TONES: tuple[Tone, ...] = get_args(Tone)
SPEED_TONES = TONES[-5:]
"""Slowest first."""

_STYLES: dict[Tone, str] = {
    "plain": "",
    "strong": "bold",
    "muted": "$muted",
    "route": "$primary",
    "track": "$accent",
    "good": "$success",
    "caution": "bold $warning",
    "bad": "bold $error",
    "chosen": "bold reverse",
    "ground": "$ground",
    **{tone: f"${tone}" for tone in SPEED_TONES},
}


def toned(part: Part) -> tuple[str, Tone]:
    return (part, "plain") if isinstance(part, str) else part


def styled(*parts: Part) -> Content:
    """One line."""
    return Content.assemble(
        *((printable(worded(text)), _STYLES[tone]) for text, tone in map(toned, parts))
    )


class Inked(Widget):
    """A widget that draws its own lines."""

    ALLOW_SELECT = False
    _inks: tuple[str, dict[Tone, Style]] = ("", {})

    @property
    def inks(self) -> dict[Tone, Style]:
        if self._inks[0] != self.app.theme:
            variables = self.app.get_css_variables()
            ink, paper = variables["foreground"], variables["background"]
            inks = {
                tone: parse_style(f"{ink} {style} on {paper}", variables).rich_style
                for tone, style in _STYLES.items()
            }
            self._inks = self.app.theme, inks
        return self._inks[1]


def stacked(lines: Iterable[Content]) -> Content:
    return Content("\n").join(lines)


def paragraphs(text: str) -> Content:
    return stacked(map(styled, worded(text).split("\n")))


def cautions(texts: Iterable[str]) -> list[Content]:
    return [styled(("! " + text, "caution")) for text in texts]


def remarked(text: str, remark: str) -> Content:
    """A list's entry with a remark, in no colour of its own, which the highlight would hide."""
    return styled((text, "strong"), f"  ({remark})") if remark else styled(text)


def labelled(rows: Sequence[tuple[str, str]], width: int = 12) -> Content:
    width = max([width, *(len(label) + 2 for label, _ in rows if len(label) >= width)])
    return stacked(styled((f"{label} ".ljust(width), "muted"), value) for label, value in rows)


def fitted(text: str, width: int) -> str:
    """The text, cut or padded to exactly `width` cells."""
    text = printable(worded(text))
    if cell_len(text) > width > 0:
        return set_cell_size(text, width - 1) + "…"
    return set_cell_size(text, max(width, 0))


def gauge(fraction: float, width: int) -> str:
    full = round(min(max(fraction, 0), 1) * width)
    return "█" * full + "░" * (width - full)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


class Readout(Static):
    """Text that is offered many times a second, and repainted only when it differs."""

    def __init__(self, content: Content | None = None, *, id: str | None = None) -> None:
        self._shown = content or Content()
        super().__init__(self._shown, id=id, markup=False)

    def show(self, content: Content) -> None:
        if not content.is_same(self._shown):
            self._shown = content
            # Laying the screen out afresh costs far more than painting.
            grows = self.styles.is_auto_height or self.styles.is_auto_width
            self.update(content, layout=grows and self._changes_size(content))

    def _changes_size(self, content: Content) -> bool:
        if self.styles.is_auto_width or not self.size.width:
            return True
        return content.get_height(self.styles.get_rules(), self.size.width) != self.size.height
