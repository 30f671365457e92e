"""Checking, uploading, launching and steering."""

from typing import Literal

from groundstation.map.summary import clock, metres
from missions.errors import InputError, OperationError
from tui.console.background import in_thread
from tui.console.dialogs.basic import Confirm, Menu, Notice
from tui.console.dialogs.route import NewRoute
from tui.console.host import Host
from tui.console.session import Session
from tui.console.views.flight import check_lines, message_lines
from tui.console.widgets.tones import count, stacked, styled
from tui.console.workspace import Sortie

Order = Literal["hold", "resume", "return_home", "land"]

_SIMULATOR_BOOT_S = 90.0
_ORDER_NAMES = {"hold": "Hold", "resume": "Resume", "return_home": "Return", "land": "Land"}


def current_session(host: Host) -> Session:
    if not host.state.session:
        raise InputError("nothing is connected: press c to connect, or r to rehearse")
    return host.state.session


def _ready(host: Host) -> tuple[Session, Sortie]:
    if "plan" in host.state.jobs:
        raise InputError("a new plan is being made: wait for it, or stop the search with Esc")
    sortie = host.workspace.require_ready()
    return current_session(host), sortie


async def check(host: Host) -> None:
    session = current_session(host)
    flight = session.flight if session.telemetry.armed else None
    sortie = None if flight else _ready(host)[1]
    host.go(host.flight_view)
    with host.job("link", "Checking the aircraft"):
        if sortie:
            flight = await in_thread(session.follow, sortie)
        assert flight
        session.reboots_seen = session.telemetry.reboots
        # A simulator has only just booted, and needs a moment to find itself.
        wait_s = _SIMULATOR_BOOT_S if session.simulator and not session.checklist else 0.0
        session.checklist = await in_thread(flight.preflight, wait_s=wait_s)
        session.checked = flight.plan
    if session.telemetry.armed:
        await host.ask(Notice("Checks, while armed", check_lines(session.checklist)))


async def upload(host: Host) -> None:
    session, sortie = _ready(host)
    armed, fence = session.telemetry.armed, False
    if armed and session.telemetry.mode == "AUTO":
        raise OperationError("the aircraft is flying its mission. Hold it first (F5)")
    if armed and not await host.agreed(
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
        if (chosen := await host.ask(Menu("Upload", options, intro))) is None:
            return
        fence = chosen
    await _upload(host, session, sortie, allow_armed=armed, fence=fence)


async def _upload(
    host: Host, session: Session, sortie: Sortie, allow_armed: bool, fence: bool
) -> None:
    from mavlink_io import UploadFailed

    host.go(host.flight_view)
    with host.job("link", "Uploading", stoppable=True) as job:
        flight = await in_thread(session.follow, sortie)
        if flight.plan.items != sortie.plan.items:
            raise OperationError(
                "this flight has been given a new route in the air, which the first plan cannot "
                "replace. Press F9 for another route from here, or land first"
            )
        session.uploaded = None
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
    if not allow_armed and host.workspace.ready is sortie:
        await check(host)
    also = " and the fence" * bool(result.fence_items)
    host.say(f"Uploaded {count(result.items, 'item')}{also}: read back, and identical.")
    if result.warnings:
        await host.ask(Notice("Uploaded, with a warning", "\n\n".join(result.warnings)))


async def launch(host: Host) -> None:
    session, sortie = _ready(host)
    if session.telemetry.flying:
        raise OperationError("the aircraft is already armed, and may be flying")
    if session.uploaded is not sortie.plan:
        raise InputError("this plan has not been uploaded: press u")
    await _require_checks(host, session)
    assert session.checklist
    plan, aircraft = sortie.plan, sortie.plan.request.aircraft
    cautions = [f"{c.name}: {c.detail}" for c in session.checklist.checks if c.status == "warn"]
    lines = [
        styled((session.title, "chosen")),
        styled(
            f"The {aircraft.vehicle} will arm, take off to {metres(aircraft.altitude_m)} and fly "
            f"{metres(plan.length_m)} over {count(len(plan.route), 'target')}, taking "
            f"{clock(plan.duration_s)}."
        ),
        *[styled(("Keep everyone clear of the propellers.", "strong"))] * (not session.simulated),
        *(styled((f"! {caution}", "caution")) for caution in (*cautions, *plan.warnings)),
    ]
    if await host.agreed("Launch?", stacked(lines), "Arm and launch", not session.simulated):
        await _launch(host, session)


async def upload_and_launch_simulator(host: Host) -> None:
    session, sortie = _ready(host)
    assert session.simulator
    await _upload(host, session, sortie, allow_armed=False, fence=False)
    await _require_checks(host, session)
    await _launch(host, session)


async def _require_checks(host: Host, session: Session) -> None:
    await check(host)
    assert session.checklist
    if failed := [check for check in session.checklist.checks if check.status == "fail"]:
        causes = (f"{check.name}: {check.detail}\n→ {check.advice}" for check in failed)
        raise OperationError("\n".join(["the preflight check failed.", *causes]))


async def _launch(host: Host, session: Session) -> None:
    assert session.flight
    with host.job("link", "Checking once more, then arming", stoppable=True) as job:
        await in_thread(session.flight.launch, job.transferring, job.stop.is_set)
    host.say("Launched.")


async def order(host: Host, what: Order) -> None:
    """An order waits for no job, and ends any transfer that would resume the mission after it."""
    session, name = current_session(host), _ORDER_NAMES[what]
    running = host.state.jobs.get("link")
    if not session.link.telemetry().armed:
        if running and what != "resume":
            running.stop.set()
        host.say(f"{name} was not sent: the aircraft is not armed.", "caution")
        return
    if what == "resume" and (session.upload_failed or (running and running.stoppable)):
        raise OperationError("the mission on the aircraft is not verified. Return or land")
    if what == "land" and not await _agreed_to_land(host, session):
        return
    if running:
        running.stop.set()
    host.say(f"{name}: sent, waiting for the aircraft", "caution")
    host.show_all()
    await in_thread(getattr(session.flight or session.link, what))
    host.say(f"{name}: the aircraft obeyed, and is in {session.link.telemetry().mode}.")


async def _agreed_to_land(host: Host, session: Session) -> bool:
    """Land lies next to Return, and the ground below may be water. Asking again agrees."""
    if isinstance(host.screen, Confirm) and host.screen.heading == "Land?":
        host.screen.action_agree()
        return False
    is_plane = session.telemetry.vehicle == "plane"
    where = "by the landing sequence in its mission" if is_plane else "straight down, where it is"
    return await host.agreed("Land?", f"The aircraft will land {where}.", "Land (or F8 again)")


async def replan(host: Host) -> None:
    session = current_session(host)
    if not (flight := session.flight):
        raise InputError("no plan is being flown")
    if any(isinstance(screen, NewRoute) for screen in host.screen_stack):
        return
    host.go(host.flight_view)
    with host.job("link", "Holding, and planning a route from here", stoppable=True) as job:
        plan = await in_thread(flight.propose_replan, cancel=job.stop.is_set, notify=job.say)
        stopped = job.stop.is_set()
    if stopped or not await host.ask(NewRoute(plan, flight.plan, flight.status())):
        host.say(f"The old route stands. The aircraft is in {session.telemetry.mode}.", "caution")
        return
    with host.job("link", "Uploading the new route", stoppable=True) as job:
        try:
            await in_thread(flight.fly_replan, plan, job.transferring, job.stop.is_set)
        finally:
            session.upload_failed = flight.mission_in_doubt
    host.say("The new route is verified, and the aircraft is flying it.")


async def details(host: Host) -> None:
    said = current_session(host).telemetry.messages
    await host.ask(Notice("The autopilot's messages, newest first", message_lines(said[::-1])))
