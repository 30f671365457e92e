"""Dark for a tent, and black on white for sunshine. Both survive 256 colours."""

from textual.theme import Theme

DARK = Theme(
    "night",
    primary="#5fb4ff",
    secondary="#d7a0ff",
    accent="#ffaf5f",
    success="#5fd787",
    warning="#ffd75f",
    error="#ff6b6b",
    foreground="#e6e9ee",
    background="#101317",
    surface="#1c2128",
    panel="#2b323c",
    variables={"muted": "#939daa", "edge": "#48515e", "field": "#262d36"},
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
    surface="#eceff2",
    panel="#d8dde3",
    dark=False,
    variables={"muted": "#4a515a", "edge": "#7d858f", "field": "#dfe4e9"},
)
