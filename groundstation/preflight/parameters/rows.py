"""The kinds of row in the table. A modelled row is a `Tunable` of `missions.vehicles`."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from groundstation.preflight.checklist import Finding, Status
from groundstation.preflight.snapshot import AircraftSnapshot
from missions.items import Command
from missions.plan import Plan

Rule = Callable[[AircraftSnapshot, Plan], Iterable[Finding]]
Condition = Callable[[AircraftSnapshot, Plan], object]
Spellings = tuple[str, ...]
"""The names that one parameter has had, newest first."""


@dataclass(frozen=True)
class Checked:
    """Parameters that are read and judged."""

    names: str
    """Parted by spaces. A renamed one is written NEW|OLD."""
    line: str
    """Of the checklist."""
    concern: str
    """What they can do to the flight, for the manual."""
    rule: Rule | None = None
    """None where the line's own check, or another row's rule, uses them."""
    when: Condition | None = None
    """They are read, and the rule applied, only once this holds of what has been read."""

    @property
    def parameters(self) -> list[Spellings]:
        return [tuple(names.split("|")) for names in self.names.split()]

    def applies(self, snapshot: AircraftSnapshot, plan: Plan) -> bool:
        return self.when is None or bool(self.when(snapshot, plan))


@dataclass(frozen=True)
class Harmless:
    """Parameters that are never read. A modelled or checked row outranks a pattern here."""

    names: str
    """Parted by spaces, with * and ? as in a file name."""
    reason: str


Row = Checked | Harmless


def is_set(*names: str) -> Condition:
    """The condition that any of these is not zero."""
    return lambda snapshot, plan: any(map(snapshot.parameter, names))


def must_be_zero(
    names: str, line: str, status: Status, effect: str, when: Condition | None = None
) -> Checked:
    """A row for features that a plan does not allow for. `effect` follows "X is 1, so"."""

    def rule(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
        for name in names.replace("|", " ").split():
            if value := snapshot.parameter(name):
                yield Finding(status, f"{name} is {value:g}, so {effect}.", f"Set {name} to 0.")

    return Checked(names, line, f"Unless zero, {effect}", rule, when)


def at_least(
    names: str,
    line: str,
    least: float,
    effect: str,
    *,
    old_unit: float = 1.0,
    zero_is_off: bool = False,
    scale: Callable[[AircraftSnapshot, Plan], float] | None = None,
) -> Checked:
    """A row that warns of a low value. `least` is in the newest name's unit, as is `old_unit`.

    `scale` multiplies it, for a flight that asks more or less than a stock one.
    """

    def rule(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
        scaled = round(least * scale(snapshot, plan)) if scale else least
        for spellings in row.parameters:
            name = snapshot.spelling(*spellings)
            wanted = scaled if name == spellings[0] else scaled / old_unit
            value = snapshot.parameters.get(name, wanted)
            if value < wanted and not (zero_is_off and value == 0):
                advice = f"Raise {name} to {wanted:g} or more, or allow for that."
                yield Finding("warn", f"{name} is only {value:g}, so {effect}.", advice)

    limit = f"{least:g} (more for a brisker flight)" if scale else f"{least:g}"
    row = Checked(names, line, f"Under {limit}, {effect}", rule)
    return row


def returns_home(snapshot: AircraftSnapshot, plan: Plan) -> bool:
    return any(item.command == Command.RETURN_TO_LAUNCH for item in plan.items)


def judges_return(snapshot: AircraftSnapshot, plan: Plan) -> bool:
    """The mission ends in one, or any is checked against the plan's terrain."""
    return returns_home(snapshot, plan) or plan.request.ground is not None


def numbered(name: str, first: int, last: int) -> str:
    """The names with each of these numbers in place of the #."""
    return " ".join(name.replace("#", str(number)) for number in range(first, last + 1))
