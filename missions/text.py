"""Keeping text from files and from the aircraft harmless wherever it is shown."""

import unicodedata
from collections.abc import Sequence

# Controls, lone surrogates and line breaks; and the marks that reorder what follows them.
_UNSAFE_CATEGORIES = {"Cc", "Cs", "Zl", "Zp"}
_DIRECTION_OVERRIDES = set("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")

FORMULA_SIGNS = ("=", "+", "-", "@", "\t", "\r")


def printable(text: str) -> str:
    """One line that cannot steer a terminal: each control character is spelt out."""
    if text.isprintable():
        return text
    return "".join(
        ascii(character)[1:-1]
        if character in _DIRECTION_OVERRIDES
        or unicodedata.category(character) in _UNSAFE_CATEGORIES
        else character
        for character in text
    )


def spreadsheet_text(text: str) -> str:
    """A cell that a spreadsheet will not run as a formula."""
    is_formula = text.startswith(FORMULA_SIGNS) or text.lstrip().startswith(FORMULA_SIGNS)
    return f"'{text}" if is_formula else text


def name_some(names: Sequence[str], most: int = 6) -> str:
    """The first few names, quoted, and a count of the rest."""
    listed = ", ".join(map(repr, names[:most]))
    return f"{listed} and {len(names) - most} more" if len(names) > most else listed
