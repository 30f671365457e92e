"""The two ways in which work fails, and messages that name a setting.

Each message names the cause and is fit to show a user. The library does not know whether a setting
is a flag or a field, so it names one with `setting`, and each front end words it as its own:

    advice = "Lower " + setting("speed") + ", or use " + setting("finish", "land") + "."
    str(advice)           Lower `speed`, or use `finish=land`.
    the command line      Lower --speed, or use --finish land.
    the console           Lower “Speed”, or use “Finish” land.

The result is a `Message`, which is a `str`, so it serves as an error, a note, a warning or advice.
Build on it with `+` or `Message.join`. An f-string or `str.join` leaves only the plain wording:

    raise InputError(f"{path}: " + error.message) from error
    Message(" ").join(sentences)
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import groupby


@dataclass(frozen=True)
class Setting:
    """Something that the operator can set, as a message names it."""

    name: str
    value: str = ""
    """What it is, or should be, set to."""
    command: str = ""
    """The command that takes it, where that is not the one being run."""

    def __str__(self) -> str:
        return f"`{self.name}={self.value}`" if self.value else f"`{self.name}`"


class Message(str):
    """Text that keeps the settings it names apart from its words, so users' text stays text."""

    parts: tuple[str | Setting, ...]

    def __new__(cls, *pieces: str | Setting) -> "Message":
        message = super().__new__(cls, "".join(map(str, pieces)))
        nested = (piece.parts if isinstance(piece, Message) else (piece,) for piece in pieces)
        message.parts = tuple(part for parts in nested for part in parts)
        return message

    def __add__(self, other: str) -> "Message":
        return Message(self, other)

    def __radd__(self, other: str) -> "Message":
        return Message(other, self)

    def join(self, texts: Iterable[str], /) -> "Message":
        return Message(*[piece for text in texts for piece in (self, text)][1:])

    @property
    def settings(self) -> tuple[str, ...]:
        """The names of its settings, each once, in order."""
        return tuple(dict.fromkeys(part.name for part in self.parts if isinstance(part, Setting)))

    def edited(self, edit: Callable[[str], str]) -> "Message":
        """The message, with `edit` applied to each stretch of text between its settings."""
        pieces: list[str | Setting] = []
        for is_setting, group in groupby(self.parts, lambda part: isinstance(part, Setting)):
            run = list(group)
            pieces += run if is_setting else [edit("".join(map(str, run)))]
        return Message(*pieces)

    def worded(self, word: Callable[[Setting], str]) -> str:
        """The text, with each setting as `word` gives it."""
        return "".join(word(part) if isinstance(part, Setting) else part for part in self.parts)


def setting(name: str, value: str = "", *, command: str = "") -> Message:
    """A mention of a setting. The name is a literal, such as "max_items", for a test to find."""
    return Message(Setting(name, value, command))


class GroundStationError(Exception):
    """Any failure that the user can be told about in one message."""

    @property
    def message(self) -> Message:
        """`str(error)`, with its settings still to be worded."""
        given = self.args[0] if len(self.args) == 1 else None
        return given if isinstance(given, Message) else Message(str(self))

    @property
    def settings(self) -> tuple[str, ...]:
        """The names of the settings that the message mentions."""
        return self.message.settings


class InputError(GroundStationError, ValueError):
    """What was asked for is wrong. The command exits with 2."""


class OperationError(GroundStationError, RuntimeError):
    """What was asked for is sound, but could not be done. The command exits with 1."""


def require_positive(name: str, value: float, unit: str = "") -> None:
    if not (math.isfinite(value) and value > 0):
        raise InputError(name + f" must be above zero, not {value:g} {unit}".rstrip())


def require_not_negative(name: str, value: float, unit: str = "") -> None:
    if not (math.isfinite(value) and value >= 0):
        raise InputError(name + f" must be zero or more, not {value:g} {unit}".rstrip())


def require_finite(name: str, value: float | None) -> None:
    if value is not None and not math.isfinite(value):
        raise InputError(name + f" must be a finite number, not {value:g}")
