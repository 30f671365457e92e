"""The result of a preflight check."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple

from missions.errors import Message

if TYPE_CHECKING:
    from groundstation.planning.terrain.returns import ReturnRules

Status = Literal["pass", "warn", "fail"]

_GRAVITY = {"pass": 0, "warn": 1, "fail": 2}


@dataclass(frozen=True)
class Check:
    name: str
    status: Status
    detail: str
    advice: str = ""
    """What to do about a warning or a failure."""


@dataclass(frozen=True)
class Checklist:
    checks: tuple[Check, ...]
    return_rules: "ReturnRules | None" = field(default=None, compare=False, repr=False)
    """How this aircraft returns, for the monitor."""

    @property
    def passed(self) -> bool:
        """Whether nothing failed. Warnings are for the operator to weigh."""
        return all(check.status != "fail" for check in self.checks)


class Finding(NamedTuple):
    status: Status
    detail: str
    advice: str = ""


def sum_up(name: str, findings: Iterable[Finding]) -> Check:
    """One line of the list: every problem, the worst first, or else what was seen to be right."""
    ranked = sorted(findings, key=lambda finding: -_GRAVITY[finding.status])
    shown = [finding for finding in ranked if finding.status != "pass"] or ranked
    advice = dict.fromkeys(finding.advice for finding in shown if finding.advice)
    join = Message(" ").join
    return Check(name, shown[0].status, join(finding.detail for finding in shown), join(advice))
