"""The themes: dark for a tent, black on white for sunshine. Pure greys survive 256 colours."""

from textual.theme import Theme


def _speeds(*colours: str) -> dict[str, str]:
    """Slowest first. None is near the flown track's colour, and the faster stand out more."""
    return {f"speed-{number}": colour for number, colour in enumerate(colours, 1)}


DARK = Theme(
    "night",
    primary="#5fb4ff",
    secondary="#d7a0ff",
    accent="#ffaf5f",
    success="#5fd787",
    warning="#ffd75f",
    error="#ff6b6b",
    foreground="#e4e4e4",
    background="#121212",
    surface="#202020",
    panel="#363636",
    variables={"muted": "#9e9e9e", "edge": "#585858", "field": "#2c2c2c", "ground": "#5f5f40"}
    | _speeds("#af5fff", "#5f7fff", "#00b8ff", "#00f0d0", "#b8ff70"),
)
LIGHT = Theme(
    "sunshine",
    primary="#0040c0",
    secondary="#7a1fa8",
    accent="#b8400a",
    success="#00692a",
    warning="#855400",
    error="#c00000",
    foreground="#000000",
    background="#ffffff",
    surface="#eaeaea",
    panel="#d6d6d6",
    dark=False,
    variables={"muted": "#4e4e4e", "edge": "#808080", "field": "#dedede", "ground": "#c4b48c"}
    | _speeds("#af5fd7", "#00a0a0", "#0080e0", "#0030d0", "#000040"),
)
