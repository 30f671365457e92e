"""What a reader tells the operator, and the wording that its messages share."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from missions.errors import InputError
from missions.text import printable

_LONGEST_MESSAGE = 1200


@dataclass
class Findings:
    notes: list[str] = field(default_factory=list)
    """What was skipped, assumed or looks odd."""
    understood: dict[str, str] = field(default_factory=dict)
    """How the file was read."""

    def skipped(self, kinds: Counter[str], reason: str) -> None:
        if kinds:
            counts = [counted(count, kind) for kind, count in kinds.items()]
            self.notes.append(f"skipped {some(counts, 8)}: {reason}")


@contextmanager
def located(where: object) -> Iterator[None]:
    """Say where any bad input within was found."""
    try:
        yield
    except InputError as error:
        # A library's own complaint may quote a great deal of a damaged file.
        message = printable(f"{where}: {error}")
        if len(message) > _LONGEST_MESSAGE:
            message = f"{message[: _LONGEST_MESSAGE // 2]} … {message[-_LONGEST_MESSAGE // 2 :]}"
        raise InputError(message) from None


def quoted(value: object, limit: int = 50) -> str:
    """Text from a file, made short and harmless."""
    text = str(value)
    return repr(text if len(text) <= limit else text[: limit - 1] + "…")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def some(items: Sequence[str], limit: int = 4) -> str:
    """The first few of what may be thousands."""
    if len(items) > limit:
        return f"{', '.join(items[:limit])} and {len(items) - limit:,} more"
    return " and ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))
