"""A flight on disk: its .tlog, and beside that any route that it was given in the air."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from pathlib import Path

from groundstation.folder import read_document
from mavlink_io import read_log
from mavlink_io.dialect import Message
from missions import plan_file
from missions.errors import InputError
from missions.files import write_atomically
from missions.plan import Plan

Event = tuple[float, Message | Plan]

_FROM_KEY = "flown_from_unix_s"


def save_replan(log: Path, plan: Plan, from_unix_s: float) -> None:
    path = next(path for path in _replan_paths(log) if not path.exists())
    document = plan_file.to_document(plan) | {_FROM_KEY: from_unix_s}
    del document["ground"]  # It is the first plan's, and large.
    write_atomically(path, plan_file.to_text(document))


def read_flight(plan: Plan, log: Path) -> Iterator[Event]:
    """The autopilot's messages, with each new route at the moment that it took over."""
    replans = list(read_replans(plan, log))
    for time_s, message in read_log(log):
        while replans and replans[0][0] <= time_s:
            yield replans.pop(0)
        yield time_s, message


def read_replans(plan: Plan, log: Path) -> Iterator[tuple[float, Plan]]:
    """Each route that was uploaded in this flight, and when."""
    for path in _replan_paths(log):
        if not path.is_file():
            return
        document = read_document(path)
        replan = plan_file.from_document(document, str(path))
        if [t.position for t in replan.targets] != [t.position for t in plan.targets]:
            raise InputError(f"{log} is a flight of another plan: {path.name} has other targets")
        if not isinstance(document.get(_FROM_KEY), int | float):
            raise InputError(f"{path} is damaged: {_FROM_KEY} is missing")
        request = replace(replan.request, ground=plan.request.ground)
        yield document[_FROM_KEY], replace(replan, request=request)


def _replan_paths(log: Path) -> Iterator[Path]:
    """The plan itself is part 1."""
    return (log.with_name(f"{log.stem}.part-{number}.json") for number in count(2))
