"""Checking, uploading, launching and steering."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING

from groundstation.folder import Sortie
from groundstation.wording import after_order, clock, flying_height, metres
from missions.errors import InputError, Message, OperationError
from tui.console.background import in_thread
from tui.console.dialogs.basic import Confirm, Menu, Notice
from tui.console.dialogs.route import NewRoute
from tui.console.flows.following import follow
from tui.console.shell import CalledOff, Shell, sentence
from tui.console.state import Job, Session
from tui.console.views.flight import check_lines, message_lines
from tui.console.widgets.tones import cautions, count, stacked, styled

if TYPE_CHECKING:
    from groundstation.flight import Flight, Order, Task
    from groundstation.preflight import Checklist

_SIMULATOR_BOOT_S = 90.0


class _ConfirmLanding(Confirm):
    """The question before landing: Land lies next to Return, and there may be water below."""


class _ConfirmLaunch(Confirm):
    """The question before arming, which an abort answers."""


def current_session(shell: Shell) -> Session:
    if not shell.state.session:
        raise InputError("nothing is connected: press c to connect, or r to rehearse")
    return shell.state.session


def _ready(shell: Shell) -> tuple[Session, Sortie]:
    if "plan" in shell.state.jobs:
        raise InputError("a new plan is being made: wait for it, or stop the search with Esc")
    sortie = shell.workspace.require_ready()
    return current_session(shell), sortie


@contextmanager
def _task(
    shell: Shell, flight: "Flight", order: "Order", label: str
) -> Iterator[tuple["Task", Job]]:
    """An order that takes time, shown in the status line. Esc calls it off too."""
    from groundstation.flight import Cancelled

    flight.require(order)
    try:
        with shell.job("link", label, stoppable=True) as job, flight.machine.task(order) as task:
            job.stop = task.stop
            yield task, job
    except Cancelled as error:
        raise CalledOff(f"{sentence(error)}.") from error


async def check(shell: Shell) -> None:
    session = current_session(shell)
    if not (session.flight and session.telemetry.armed):
        _ready(shell)
    shell.go(shell.flight_view)
    checklist = await run_checks(shell, session)
    if session.telemetry.armed:
        await shell.ask(Notice("Checks, while armed", check_lines(checklist)))


async def run_checks(shell: Shell, session: Session) -> "Checklist":
    flight = session.flight if session.telemetry.armed else None
    with shell.job("link", "Checking the aircraft"):
        flight = flight or await follow(shell, session, _ready(shell)[1])
        # A simulator has only just booted, and needs a moment to find itself.
        wait_s = _SIMULATOR_BOOT_S if session.simulator and not flight.checklist else 0.0
        return await in_thread(flight.preflight, wait_s=wait_s)


async def _flight_for(shell: Shell, session: Session, sortie: Sortie, order: "Order") -> "Flight":
    """The sortie's flight. An order that is refused does not end the one being followed."""
    session.station.flight_of(*sortie).require(order)
    if flight := session.station.following(*sortie):
        return flight
    with shell.job("link", "Opening the flight's log"):
        return await follow(shell, session, sortie)


async def upload(shell: Shell) -> None:
    session, sortie = _ready(shell)
    armed, fence = session.telemetry.armed, False
    session.station.flight_of(*sortie).require("upload")
    if armed and not await shell.agreed(
        "Upload while armed?",
        f"The aircraft is armed, in {session.telemetry.mode}. An upload replaces its mission item "
        "by item, so it must stay out of AUTO until the new one is verified.",
        "Upload anyway",
        grave=True,
    ):
        return
    if sortie.plan.request.zones:
        options = [
            (styled("The mission only"), False),
            (styled("The mission, and the zones as the aircraft's fence"), True),
        ]
        intro = "A fence replaces the one on the aircraft. Whether it is enabled is not changed."
        if (chosen := await shell.ask(Menu("Upload", options, intro))) is None:
            return
        fence = chosen
    shell.go(shell.flight_view)
    await _upload(shell, session, sortie, allow_armed=armed, fence=fence)


async def _upload(
    shell: Shell, session: Session, sortie: Sortie, allow_armed: bool, fence: bool
) -> None:
    flight = await _flight_for(shell, session, sortie, "upload")
    with _task(shell, flight, "upload", "Uploading") as (task, job):
        send = partial(flight.upload, allow_armed=allow_armed, fence=fence)
        result = await in_thread(send, progress=job.transferring, cancel=task)
    if not allow_armed and shell.workspace.ready is sortie:
        await run_checks(shell, session)
    also = " and the fence" * bool(result.fence_items)
    shell.say(f"Uploaded {count(result.items, 'item')}{also}: read back, and identical.")
    if result.warnings:
        await shell.ask(Notice("Uploaded, with a warning", Message("\n\n").join(result.warnings)))


async def launch(shell: Shell) -> None:
    session, sortie = _ready(shell)
    flight = await _flight_for(shell, session, sortie, "launch")
    with _task(shell, flight, "launch", "Checking the aircraft") as (task, job):
        checklist = await in_thread(flight.check_launch, job.transferring, task)
        advice = await in_thread(flight.launch_advice, task)
    if shell.in_dialog or shell.view is not shell.flight_view:
        shell.say("Not launched, as you had turned to something else.", "caution")
        return
    _require_unchanged(shell, sortie)
    plan, aircraft = sortie.plan, sortie.plan.request.aircraft
    doubts = [f"{c.name}: " + c.detail for c in checklist.checks if c.status == "warn"]
    lines = [
        styled((session.title, "chosen")),
        styled((_sortie_name(shell, sortie), "strong")),
        styled(
            f"The {aircraft.vehicle} will arm, take off and fly {metres(plan.length_m)} over "
            f"{count(len(plan.route), 'target')} at {flying_height(plan)}, taking "
            f"{clock(plan.duration_s)}."
        ),
        *[styled(("Keep everyone clear of the propellers.", "strong"))] * (not session.simulated),
        *cautions([*advice, *doubts, *plan.warnings]),
    ]
    grave = not session.simulated
    if await shell.ask(_ConfirmLaunch("Launch?", stacked(lines), "Arm and launch", grave, True)):
        _require_unchanged(shell, sortie)
        await _launch(shell, flight)


def _sortie_name(shell: Shell, sortie: Sortie) -> str:
    number, total = shell.workspace.number + 1, len(shell.workspace.sorties)
    which = f"Sortie {number} of {total}" if total > 1 else "The plan"
    return f"{which}, in {sortie.folder}"


def _require_unchanged(shell: Shell, sortie: Sortie) -> None:
    if _ready(shell)[1] is not sortie:
        raise InputError("not launched: the plan on screen is no longer the one that was checked")


async def upload_and_launch_simulator(shell: Shell) -> None:
    session, sortie = _ready(shell)
    assert session.simulator
    await _upload(shell, session, sortie, allow_armed=False, fence=False)
    _require_unchanged(shell, sortie)
    await _launch(shell, session.station.require_flight())


async def _launch(shell: Shell, flight: "Flight") -> None:
    with _task(shell, flight, "launch", "Checking once more, then arming") as (task, job):
        await in_thread(flight.launch, job.transferring, task)
    shell.say("Launched.")


async def order(shell: Shell, what: "Order") -> None:
    """Abort, hold, resume, return or land, which wait for no job of the console's."""
    from groundstation.flight import Cancelled

    session, name = current_session(shell), what.title()
    station = session.station
    if what == "land" and station.under_way == "launch":
        station.call_off()  # It must not take off behind the question.
    if what == "land" and station.telemetry().armed and not await _agreed_to_land(shell, session):
        return
    if isinstance(shell.screen, _ConfirmLaunch if what == "abort" else NewRoute):
        shell.screen.action_cancel()
    shell.say(f"{name}: sent, waiting for the aircraft", "caution")
    shell.show_all()
    try:
        if what == "resume":
            # Entered here, so that a later key finds it and calls it off.
            station.require(what)
            with station.task(what) as task:
                await in_thread(station.resume, task)
        else:
            await in_thread(station.give, what)
    except OperationError as error:
        shell.hush()
        if station.telemetry().armed and not isinstance(error, Cancelled):
            raise
        raise CalledOff(f"{sentence(error)}.") from error
    shell.say(f"{name}: the aircraft obeyed, and is {after_order(station.telemetry())}.")


async def _agreed_to_land(shell: Shell, session: Session) -> bool:
    if isinstance(shell.screen, _ConfirmLanding):
        shell.screen.action_agree()  # Giving the order again agrees.
        return False
    in_place = session.telemetry.lands_in_place
    where = "straight down, where it is" if in_place else "by the landing sequence in its mission"
    question = _ConfirmLanding("Land?", f"The aircraft will land {where}.", "Land (or F8 again)")
    return bool(await shell.ask(question))


async def replan(shell: Shell) -> None:
    session = current_session(shell)
    flight = session.station.require_flight()
    if shell.is_asking(NewRoute):
        return
    shell.lead_to(shell.flight_view)
    with _task(shell, flight, "replan", "Holding, and planning a route from here") as (task, job):
        plan = await in_thread(flight.propose_replan, cancel=task, notify=job.say)
    if not await shell.ask(NewRoute(plan, flight.status())):
        shell.say(f"The old route stands. The aircraft is in {session.telemetry.mode}.", "caution")
        return
    with _task(shell, flight, "reroute", "Uploading the new route") as (task, job):
        await in_thread(flight.fly_replan, plan, job.transferring, task)
    shell.say("The new route is verified, and the aircraft is flying it.")


async def details(shell: Shell) -> None:
    said = current_session(shell).telemetry.messages
    await shell.ask(Notice("The autopilot's messages, newest first", message_lines(said[::-1])))
