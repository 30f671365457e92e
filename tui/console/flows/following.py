"""What the console does unprompted: record an armed aircraft, and review a finished flight."""

from collections.abc import Awaitable, Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from groundstation.folder import Sortie, load_plan, save_flight_map
from missions.errors import InputError, OperationError
from tui.console.background import in_thread
from tui.console.dialogs.files import nearby
from tui.console.shell import Shell
from tui.console.state import Review, Session
from tui.console.views.flight import time_of_day

if TYPE_CHECKING:
    from groundstation.flight import Flight

T = TypeVar("T")

_RECORD, _COMPARE, _REVIEW = "Record the flight", "Compare the mission", "Review the flight"


def attend(shell: Shell, session: Session) -> None:
    """Start what is due at this tick. Each thing is started once, so a failure is told once."""

    def once(name: str, flow: Callable[[Shell, Session, T], Awaitable[None]], subject: T) -> None:
        async def run(_: Shell) -> None:
            if "link" not in shell.state.jobs and session.is_new(name, subject):
                await flow(shell, session, subject)

        if session.attended.get(name) is not subject:
            shell.start(name, run)

    if "link" in shell.state.jobs or session.station.under_way:
        return
    flight, sortie, now = session.flight, shell.workspace.sortie, session.telemetry
    if session.simulator and session.simulator.failed:
        once("Rehearse", lambda *_: close(shell, session), session)  # Closing raises the reason.
    elif flight and session.status and session.status.ended:
        once("Review the mission" if now.armed else _REVIEW, _finish, flight)
    elif sortie and now.armed and not flight:
        once(_RECORD, _record, sortie)
    elif sortie and _may_be_flying(session, sortie):
        once(_COMPARE, _compare, sortie)


async def follow(shell: Shell, session: Session, sortie: Sortie) -> "Flight":
    flight = await in_thread(session.station.follow, *sortie)
    await _remember(shell, session, sortie)
    return flight


async def _remember(shell: Shell, session: Session, sortie: Sortie) -> None:
    """Note the folder, so that a console that is restarted can offer this flight."""
    session.poll()
    if not session.simulator:
        await in_thread(shell.preferences.remember, flight=str(sortie.folder.absolute()))


async def offer_left_flight(shell: Shell) -> Path | None:
    """The folder of a flight that was left in the air, if the operator wants it back."""

    def last_heard_s() -> float | None:
        from groundstation.flight import left_in_the_air

        with suppress(InputError):
            left = left_in_the_air(load_plan(folder), folder)
            return left.last_heard_s if left else None
        return None

    if not (remembered := shell.preferences.get("flight")):
        return None
    folder = nearby(Path(remembered))
    with shell.job("files", "Looking at the last flight"):
        heard_s = await in_thread(last_heard_s)
    if heard_s is None:
        return None
    text = (
        f"The flight of {folder} was still in the air when it was last heard, at "
        f"{time_of_day(heard_s)}. Open its plan, connect as before, and carry on its log?"
    )
    return folder if await shell.agreed("A flight is under way", text, "Rejoin", True) else None


async def close(shell: Shell, session: Session) -> None:
    with shell.job("link", "Disconnecting"):
        flight, flown = session.flight, session.status and session.status.used_s
        if flight and flown and session.is_new(_REVIEW, flight):
            await _review(shell, flight)
        try:
            await in_thread(session.station.close)
        finally:
            shell.state.session = None


async def _record(shell: Shell, session: Session, sortie: Sortie) -> None:
    with shell.job("link", "Opening the flight's log", unprompted=True):
        await follow(shell, session, sortie)
    del session.attended[_RECORD]  # The same sortie may be flown again.


def _may_be_flying(session: Session, sortie: Sortie) -> bool:
    """Whether a flight joined in the air, under whichever plan was open, may be this one's."""
    flight, now = session.flight, session.telemetry
    joined = flight and flight.joined and now.flying and not now.link_lost
    return bool(joined and not session.station.following(*sortie))


async def _compare(shell: Shell, session: Session, sortie: Sortie) -> None:
    from groundstation.flight import Cancelled

    with shell.job(
        "link", "Comparing the aircraft's mission with this plan", unprompted=True
    ) as job:
        try:
            aboard = await in_thread(session.station.follow_if_aboard, *sortie, job.stop.is_set)
        except Cancelled:
            del session.attended[_COMPARE]
            return
    if aboard:
        await _remember(shell, session, sortie)
        shell.say(f"The aircraft holds this plan. Now recording in {sortie.folder}.")
    else:
        shell.say("The aircraft does not hold this plan.", "caution")


async def _finish(shell: Shell, session: Session, flight: "Flight") -> None:
    """Review the flight and let it go, unless it is a plane that still circles home."""
    armed = session.telemetry.armed
    with shell.job("link", "Reviewing the flight"):
        await _review(shell, flight)
        if not (armed or session.simulator):
            await in_thread(session.station.stop_following)
            session.poll()
    if session.simulator:
        session.attended[_REVIEW] = flight
        await close(shell, session)
    elif armed:
        shell.say("The mission is over, and its review is ready (3).")
        return
    if shell.view is shell.flight_view:
        shell.lead_to(shell.review_view)
    shell.say("The flight has ended, and its review is ready.")


async def _review(shell: Shell, flight: "Flight") -> None:
    report = await in_thread(flight.report)
    shell.state.review = Review(flight.first_plan, flight.folder, flight.log_path, report)
    # A map that cannot be written is reported when it is asked for.
    with suppress(OperationError):
        await in_thread(save_flight_map, flight.first_plan, report, flight.folder)
