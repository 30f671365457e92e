"""Reading parameters in rounds, so as to ask for few names that the firmware lacks.

Such a name costs several times what another does, as only repeated silence shows it. ArduPilot
renames a family at a time, so one member's spelling is a good guess at the rest.
"""

from collections.abc import Callable, Iterable, Mapping

from groundstation.preflight.parameters.rows import Spellings
from mavlink_io import Link
from mavlink_io.exchange import Cancel


def read_in_rounds(
    link: Link, wanted: Callable[[dict[str, float]], list[Spellings]], cancel: Cancel | None
) -> dict[str, float]:
    """Read one spelling of each parameter that is `wanted`, given those found so far."""
    found: dict[str, float] = {}
    asked: set[str] = set()
    while names := _next_round(wanted(found), found, asked):
        found |= link.read_parameters(names, cancel)
        asked.update(names)
    return found


def _next_round(wanted: list[Spellings], found: Mapping[str, float], asked: set[str]) -> list[str]:
    known = [spellings for spellings in wanted if len(spellings) > 1 and _any(spellings, found)]
    is_renamed = {_family(spellings): spellings[-1] not in found for spellings in known}
    mostly_renamed = 2 * sum(is_renamed.values()) > len(is_renamed)
    names: list[str] = []
    probed: set[str] = set()
    for spellings in wanted:
        untried = [name for name in spellings if name not in asked]
        if not untried or _any(spellings, found):
            continue
        family = _family(spellings)
        if len(spellings) > 1 and family not in is_renamed:
            # One of each family goes ahead, and one alone until any spelling is known.
            if family in probed or (probed and not known):
                continue
            probed.add(family)
        names.append(untried[0 if is_renamed.get(family, mostly_renamed) else -1])
    return list(dict.fromkeys(names))


def _family(spellings: Spellings) -> str:
    return spellings[-1].partition("_")[0]


def _any(names: Iterable[str], found: Mapping[str, float]) -> bool:
    return any(name in found for name in names)
