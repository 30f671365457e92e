"""Checking, uploading, launching and steering."""

from typing import Literal

from groundstation.map.summary import clock, metres
from missions.errors import InputError, Message, OperationError
from tui.console.background import in_thread
from tui.console.dialogs.basic import Confirm, Menu, Notice
from tui.console.dialogs.route import NewRoute
from tui.console.session import Session
from tui.console.shell import Shell
from tui.console.views.flight import check_lines, message_lines
from tui.console.widgets.tones import count, stacked, styled
from tui.console.workspace import Sortie

Order = Literal["hold", "resume", "return_home", "land"]

_SIMULATOR_BOOT_S = 90.0
_CALLED_OFF = "The launch was called off."
_ORDER_NAMES = {"hold": "Hold", "resume": "Resume", "return_home": "Return", "land": "Land"}


def current_session(shell: Shell) -> Session:
    if not shell.state.session:
        raise InputError("nothing is connected: press c to connect, or r to rehearse")
    return shell.state.session


def _ready(shell: Shell) -> tuple[Session, Sortie]:
    if "plan" in shell.state.jobs:
        raise InputError("a new plan is being made: wait for it, or stop the search with Esc")
    sortie = shell.workspace.require_ready()
    return current_session(shell), sortie


async def check(shell: Shell) -> None:
    session = current_session(shell)
    if not (session.flight and session.telemetry.armed):
        _ready(shell)
    shell.go(shell.flight_view)
    await run_checks(shell, session)
    if session.checklist and session.telemetry.armed:
        await shell.ask(Notice("Checks, while armed", check_lines(session.checklist)))


async def run_checks(shell: Shell, session: Session, launching: bool = False) -> bool:
    """False if the operator asked meanwhile for a stop."""
    flight = session.flight if session.telemetry.armed else None
    sortie = None if flight else _ready(shell)[1]
    with shell.job("link", "Checking the aircraft", launching=launching) as job:
        if sortie:
            flight = await in_thread(session.follow, sortie)
        assert flight
        session.reboots_seen = session.telemetry.reboots
        # A simulator has only just booted, and needs a moment to find itself.
        wait_s = _SIMULATOR_BOOT_S if session.simulator and not session.checklist else 0.0
        session.checklist = await in_thread(flight.preflight, wait_s=wait_s)
        session.checked = flight.plan
        return not job.stop.is_set()


async def upload(shell: Shell) -> None:
    session, sortie = _ready(shell)
    armed, fence = session.telemetry.armed, False
    _require_uploadable(session, sortie)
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
    _require_uploadable(session, sortie)
    shell.go(shell.flight_view)
    await _upload(shell, session, sortie, allow_armed=armed, fence=fence)


def _require_uploadable(session: Session, sortie: Sortie) -> None:
    """In the air, only the mission that we sent: another would count on a full battery."""
    telemetry = session.telemetry
    if telemetry.armed and telemetry.mode == "AUTO":
        raise OperationError("the aircraft is flying its mission. Hold it first (F5)")
    if telemetry.flying and not (session.sent_mission and session.follows(sortie)):
        raise OperationError(
            "the aircraft is in the air, and this plan starts on the ground with a full battery. "
            "Press F9 for a new route from here, or land first"
        )


async def _upload(
    shell: Shell, session: Session, sortie: Sortie, allow_armed: bool, fence: bool
) -> None:
    from mavlink_io import UploadFailed

    with shell.job("link", "Uploading", stoppable=True) as job:
        flight = await in_thread(session.follow, sortie)
        if flight.plan.items != sortie.plan.items:
            raise OperationError(
                "this flight has been given a new route in the air, which the first plan cannot "
                "replace. Press F9 for another route from here, or land first"
            )
        session.uploaded, session.sent_mission = None, True
        try:
            result = await in_thread(
                flight.upload,
                allow_armed=allow_armed,
                fence=fence,
                progress=job.transferring,
                cancel=job.stop.is_set,
            )
        except UploadFailed as failure:
            session.upload_failed |= failure.aftermath != "unchanged"
            raise
        session.uploaded, session.upload_failed = sortie.plan, False
    if not allow_armed and shell.workspace.ready is sortie:
        await run_checks(shell, session)
    also = " and the fence" * bool(result.fence_items)
    shell.say(f"Uploaded {count(result.items, 'item')}{also}: read back, and identical.")
    if result.warnings:
        await shell.ask(Notice("Uploaded, with a warning", Message("\n\n").join(result.warnings)))


async def launch(shell: Shell) -> None:
    session, sortie = _ready(shell)
    if session.telemetry.flying:
        raise OperationError("the aircraft is already armed, and may be flying")
    if session.uploaded is not sortie.plan:
        raise InputError("this plan has not been uploaded: press u")
    if not await _pass_checks(shell, session):
        return
    if shell.in_dialog or shell.view is not shell.flight_view:
        shell.say("Not launched, as you had turned to something else.", "caution")
        return
    _require_unchanged(shell, sortie)
    assert session.checklist
    plan, aircraft = sortie.plan, sortie.plan.request.aircraft
    cautions = [f"{c.name}: " + c.detail for c in session.checklist.checks if c.status == "warn"]
    lines = [
        styled((session.title, "chosen")),
        styled((_sortie_name(shell, sortie), "strong")),
        styled(
            f"The {aircraft.vehicle} will arm, take off to {metres(aircraft.altitude_m)} and fly "
            f"{metres(plan.length_m)} over {count(len(plan.route), 'target')}, taking "
            f"{clock(plan.duration_s)}."
        ),
        *[styled(("Keep everyone clear of the propellers.", "strong"))] * (not session.simulated),
        *(styled(("! " + caution, "caution")) for caution in (*cautions, *plan.warnings)),
    ]
    grave = not session.simulated
    if await shell.agreed("Launch?", stacked(lines), "Arm and launch", grave, late=True):
        _require_unchanged(shell, sortie)
        await _launch(shell, session)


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
    if await _pass_checks(shell, session):
        _require_unchanged(shell, sortie)
        await _launch(shell, session)


async def _pass_checks(shell: Shell, session: Session) -> bool:
    """False if the launch was called off meanwhile."""
    if not await run_checks(shell, session, launching=True):
        shell.say(_CALLED_OFF, "caution")
        return False
    assert session.checklist
    if failed := [check for check in session.checklist.checks if check.status == "fail"]:
        causes = (f"{check.name}: " + check.detail + "\n→ " + check.advice for check in failed)
        raise OperationError(Message("\n").join(["the preflight check failed.", *causes]))
    return True


async def _launch(shell: Shell, session: Session) -> None:
    assert session.flight
    with shell.job("link", "Checking once more, then arming", launching=True) as job:
        try:
            await in_thread(session.flight.launch, job.transferring, job.stop.is_set)
        except OperationError as error:
            if not job.stop.is_set():
                raise
            # The order to arm may have been on its way.
            if (await in_thread(session.link.refresh)).armed:
                raise OperationError("the launch was stopped, but the aircraft is ARMED") from error
            shell.say(_CALLED_OFF, "caution")
            return
    shell.say("Launched.")


async def order(shell: Shell, what: Order) -> None:
    """An order waits for no job, and ends any transfer that would resume the mission after it."""
    session, name = current_session(shell), _ORDER_NAMES[what]
    running = shell.state.jobs.get("link")
    launching = what != "resume" and shell.state.call_off_launch()
    if not session.link.telemetry().armed:
        if running and what != "resume":
            running.stop.set()
        unsent = f"{name} was not sent: the aircraft is not armed."
        shell.say(f"{name}: calling off the launch" if launching else unsent, "caution")
        return
    if what == "resume" and (session.upload_failed or (running and running.stoppable)):
        raise OperationError("the mission on the aircraft is not verified. Return or land")
    if what == "land" and not await _agreed_to_land(shell, session):
        return
    if running:
        running.stop.set()
    shell.say(f"{name}: sent, waiting for the aircraft", "caution")
    shell.show_all()
    await in_thread(getattr(session.flight or session.link, what))
    shell.say(f"{name}: the aircraft obeyed, and is in {session.link.telemetry().mode}.")


async def _agreed_to_land(shell: Shell, session: Session) -> bool:
    """Land lies next to Return, and the ground below may be water. Asking again agrees."""
    if isinstance(shell.screen, Confirm) and shell.screen.heading == "Land?":
        shell.screen.action_agree()
        return False
    is_plane = session.telemetry.vehicle == "plane"
    where = "by the landing sequence in its mission" if is_plane else "straight down, where it is"
    return await shell.agreed("Land?", f"The aircraft will land {where}.", "Land (or F8 again)")


async def replan(shell: Shell) -> None:
    session = current_session(shell)
    if not (flight := session.flight):
        raise InputError("no plan is being flown")
    if any(isinstance(screen, NewRoute) for screen in shell.screen_stack):
        return
    shell.lead_to(shell.flight_view)
    with shell.job("link", "Holding, and planning a route from here", stoppable=True) as job:
        plan = await in_thread(flight.propose_replan, cancel=job.stop.is_set, notify=job.say)
        stopped = job.stop.is_set()
    if stopped or not await shell.ask(NewRoute(plan, flight.plan, flight.status())):
        shell.say(f"The old route stands. The aircraft is in {session.telemetry.mode}.", "caution")
        return
    with shell.job("link", "Uploading the new route", stoppable=True) as job:
        session.sent_mission = True
        try:
            await in_thread(flight.fly_replan, plan, job.transferring, job.stop.is_set)
        finally:
            session.upload_failed = flight.mission_in_doubt
    shell.say("The new route is verified, and the aircraft is flying it.")


async def details(shell: Shell) -> None:
    said = current_session(shell).telemetry.messages
    await shell.ask(Notice("The autopilot's messages, newest first", message_lines(said[::-1])))
