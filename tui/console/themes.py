"""The themes: dark for a tent, black on white for sunshine. Pure greys survive 256 colours."""

from textual.theme import Theme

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
    variables={"muted": "#9e9e9e", "edge": "#585858", "field": "#2c2c2c"},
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
    variables={"muted": "#4e4e4e", "edge": "#808080", "field": "#dedede"},
)
