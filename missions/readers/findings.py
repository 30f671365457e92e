"""What a reader tells the operator, and the wording that its messages share."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from missions.errors import InputError, Message
from missions.text import printable

_LONGEST_MESSAGE = 1200


@dataclass
class Findings:
    """What a reader has to tell of a file, gathered as it reads."""

    notes: list[str] = field(default_factory=list)
    """What was skipped, assumed or looks odd."""
    understood: dict[str, str] = field(default_factory=dict)
    """How the file was read."""

    def note(self, text: str) -> None:
        self.notes.append(text)

    def skipped(self, kinds: Counter[str], reason: str) -> None:
        if counts := [counted(count, kind) for kind, count in kinds.items() if count]:
            self.note(f"skipped {some(counts, 8)}: {reason}")

    def require_some(self, count: int, what: str) -> None:
        """Refuse a file that holds none of what is wanted. The notes say what it holds instead."""
        if not count:
            raise InputError(Message("; ").join([f"it holds no {what}", *self.notes]))

    def notes_on(self, name: str) -> tuple[str, ...]:
        """The notes, fit to show, each headed by the file's name."""
        return tuple(Message(f"{name}: ", note).edited(printable) for note in self.notes)


@contextmanager
def located(where: object) -> Iterator[None]:
    """Say where any bad input within was found."""
    try:
        yield
    except InputError as error:
        raise InputError((f"{where}: " + error.message).edited(_abridged)) from None


def _abridged(text: str) -> str:
    """Printable and of bounded length: a parser's complaint may quote much of a damaged file."""
    text, half = printable(text), _LONGEST_MESSAGE // 2
    return text if len(text) <= _LONGEST_MESSAGE else f"{text[:half]} … {text[-half:]}"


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
