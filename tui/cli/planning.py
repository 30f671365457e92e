"""The `plan` and `replan` commands."""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from threading import Event, current_thread, main_thread
from typing import TYPE_CHECKING, Any

import click

from groundstation.planning import MOST_SORTIES
from missions.errors import InputError
from tui.cli import options, output

if TYPE_CHECKING:
    from groundstation.planning import Draft
    from missions.request import PlanRequest

_sorties = click.option(
    "--sorties",
    type=click.IntRange(1, MOST_SORTIES),
    help="Split the field over this many batteries, as PLAN/sortie-1 and so on.",
)


@click.command()
@click.argument("targets", type=options.PATH)
@click.option("--out", metavar="PLAN", type=options.PATH, required=True, help="The plan folder.")
@options.planning
@_sorties
@options.connection(required=False)
@options.reading
@options.open_map
@options.as_json
def plan(targets: Path, out: Path, **values: Any) -> None:
    """Choose a route, and write its mission and map.

    It needs --start, --max-speed or --speed, --budget and --altitude. A --profile can give all but
    the first. --connect takes the start and the navigation parameters from the aircraft.

    \b
    groundstation plan targets.csv --start 50.08,14.42 --max-speed 10 \\
        --budget 15min --reserve 20% --altitude 30 --out field
    """
    from groundstation.folder import check_writable
    from tui.cli.request import new_request

    check_writable(out)
    _plan_into(out, new_request(targets, values), values)


@click.command()
@options.plan_argument
@click.option(
    "--log",
    "logs",
    type=options.PATH,
    multiple=True,
    help="A flight of the plan. Repeatable. [all of its flights]",
)
@click.option("--out", type=options.PATH, help="The new plan folder. [PLAN-2]")
@options.planning
@_sorties
@options.connection(required=False)
@options.open_map
@options.as_json
def replan(folder: Path, logs: tuple[Path, ...], out: Path | None, **values: Any) -> None:
    """Plan the next battery over what was not collected.

    Missed and unconfirmed targets are tried again. The earlier plan's settings hold, unless an
    option changes them.
    """
    from groundstation.folder import check_writable, load_plan, other_sorties, plan_folder
    from groundstation.replan import next_request
    from groundstation.report import flights_of_plan, report_flight
    from tui.cli.request import request_for

    flown, folder = load_plan(folder), plan_folder(folder)
    out = out or _next_folder(folder.resolve())
    if out.resolve() == folder.resolve():
        raise InputError("--out must be a new folder: the flown plan is needed for its reports")
    check_writable(out)
    flights = [(log, report_flight(flown, log)) for log in logs]
    flights = flights or list(flights_of_plan(flown, folder, rehearsals=False))
    for log, report in flights:
        output.tell(f"{log} collected {report.reward:g} of the {flown.reward:g} planned.")
        output.note(*report.notes)
        if report.simulated:
            output.warn(f"That flight was not real: it was flown by {report.flown_by}.")
    if others := other_sorties(folder):
        output.note(f"Targets on the {len(others)} other sorties are left to them.")
    request = next_request(flown, *(report for _, report in flights), folder=folder)
    _plan_into(out, request_for(request.targets, values, request), values)


def show_draft(draft: "Draft") -> None:
    output.progress.show(
        f"Searching, {draft.done:.0%}: reward {draft.reward:g} in {draft.length_m:.0f} m"
    )


@contextmanager
def stop_on_interrupt() -> Iterator[Callable[[], bool]]:
    """Whether Ctrl-C has asked the search to stop and keep its best. A second one abandons it."""
    asked = Event()

    def interrupted(*_: object) -> None:
        if asked.is_set():
            raise KeyboardInterrupt
        asked.set()
        output.tell("Stopping, to keep the best route so far. Ctrl-C again abandons it.")

    before = signal.getsignal(signal.SIGINT)
    if before is not signal.default_int_handler or current_thread() is not main_thread():
        yield asked.is_set
        return
    signal.signal(signal.SIGINT, interrupted)
    try:
        yield asked.is_set
    finally:
        signal.signal(signal.SIGINT, before)


def _plan_into(out: Path, request: "PlanRequest", values: options.Options) -> None:
    from groundstation.folder import MAP_FILE, left_over_plans
    from groundstation.replan import plan_and_save
    from tui.cli import views

    wanted = values["sorties"]
    with stop_on_interrupt() as is_stopped:
        callbacks = {"progress": show_draft, "cancel": is_stopped, "notify": output.tell}
        made = plan_and_save(request, out, wanted, **callbacks)
    output.progress.clear()
    if is_stopped():
        output.note("The search was stopped early. The plan is the best that it had found.")
    if wanted and len(made) < wanted:
        output.note(f"{len(made)} of the {wanted} sorties cover all that can be reached.")
    output.warn(*dict.fromkeys(warning for plan, _ in made for warning in plan.warnings))
    output.note(*made[0].plan.advice)
    output.warn(*left_over_plans(out, [sortie.folder for sortie in made]))
    if values["as_json"]:
        documents = [views.plan_document(*sortie) for sortie in made]
        total = {"reward": sum(plan.reward for plan, _ in made), "sorties": documents}
        output.result_json(total if wanted else documents[0])
    elif wanted:
        views.show_sorties(made)
    else:
        views.show_plan(*made[0])
    if values["open_map"]:
        views.open_map(made[0].folder / MAP_FILE)


def _next_folder(folder: Path) -> Path:
    stem, _, suffix = folder.name.rpartition("-")
    stem, first = (stem, int(suffix) + 1) if stem and suffix.isdecimal() else (folder.name, 2)
    return next(p for n in count(first) if not (p := folder.with_name(f"{stem}-{n}")).exists())
