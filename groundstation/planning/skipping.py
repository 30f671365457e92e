"""Saying which targets are ruled out, and why."""

from collections.abc import Mapping

from missions.errors import InputError
from missions.request import PlanRequest
from missions.text import name_some

_MOST_WARNINGS = 8


def skip_warnings(request: PlanRequest, reasons: Mapping[int, str], cause: str) -> list[str]:
    """The warnings, or a refusal if one is required. `cause` is a plural, for those left unsaid."""
    skipped = [(request.targets[index], reason) for index, reason in reasons.items()]
    for target, reason in skipped:
        if target.required:
            raise InputError(f"the required target {target.name!r} " + reason)
    warnings = [
        f"Target {target.name!r} is skipped: it " + reason + "."
        for target, reason in skipped[:_MOST_WARNINGS]
    ]
    if rest := [target.name for target, _ in skipped[_MOST_WARNINGS:]]:
        warnings.append(f"{cause} rule out {len(rest)} more: {name_some(rest)}.")
    return warnings
