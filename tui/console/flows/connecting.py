"""Linking to an aircraft or a simulator, and letting go of it."""

import os
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from groundstation.folder import Sortie
from groundstation.planning.request import height_doubts, setup_values
from groundstation.wording import leaving_warning
from missions.errors import InputError, OperationError
from tui.console.background import in_thread
from tui.console.dialogs.basic import Form, Menu
from tui.console.flows import flying
from tui.console.flows.following import close
from tui.console.labels import Field
from tui.console.shell import Shell
from tui.console.state import Session
from tui.console.widgets.tones import remarked, styled

UPLOAD_FAILED = "The last upload failed: the mission on the aircraft must not be flown."

_USUAL_LINKS = {
    "udpin:127.0.0.1:14550": "from MAVProxy or a router on this machine",
    "tcp:127.0.0.1:5760": "SITL on this machine",
}
_LINK_FIELDS = (
    Field("url", "Link", "A serial port (/dev/ttyUSB0, COM3), udpin:HOST:PORT or tcp:HOST:PORT"),
    Field("baud", "Baud", "For a serial port. Most radios use 57600", "57600"),
    Field("forward", "Forward to", "Another station, such as udpout:127.0.0.1:14551", "none"),
    Field("key", "Signing key", "The file that holds the MAVLink 2 signing key", "none"),
)
_SIMULATORS = ("the built-in model", "ArduPilot SITL")
_SITL_HINT = "Space changes it. SITL is ArduPilot's own code"
_PACES = {f"{n}× real time" if n > 1 else "real time": n for n in (10, 20, 1, 2, 5)}
_STEPS = ("upload, check and launch for me", "I will do each step")
_REHEARSAL_FIELDS = (
    Field("simulator", "Simulator", _SITL_HINT, choices=_SIMULATORS),
    Field("pace", "Pace", "Space changes it", choices=tuple(_PACES)),
    Field("steps", "Steps", "By hand, it is practice for the real thing", choices=_STEPS),
)


@dataclass(frozen=True)
class Connection:
    url: str
    baud: int = 57600
    forward: tuple[str, ...] = ()
    signing_key_file: Path | None = None


async def choose(shell: Shell) -> None:
    def serial_ports() -> dict[str, str]:
        from groundstation.flight import likely_ports

        return {port.device: port.description for port in likely_ports()}

    if not await _make_room(shell):
        return
    with shell.job("link", "Looking for serial ports"):
        offers = await in_thread(serial_ports)
    intro = "" if offers else "No serial port was found. Is the radio plugged in?"
    if last := shell.preferences.get("url"):
        offers = {last: "used last"} | {url: text for url, text in offers.items() if url != last}
    offers |= {url: text for url, text in _USUAL_LINKS.items() if url not in offers}
    options = [(remarked(url, text), url) for url, text in offers.items()]
    url = await shell.ask(Menu("Connect", [*options, (styled("Another link…"), "")], intro))
    if url is None:
        return
    texts = {entry.key: shell.preferences.get(entry.key) for entry in _LINK_FIELDS} | {"url": url}
    form = Form("Connect", _LINK_FIELDS, texts, _connection, verb="Connect")
    if connection := await shell.ask(form):
        await connect(shell, connection)


def last_connection(shell: Shell) -> Connection | None:
    with suppress(InputError):
        return _connection({entry.key: shell.preferences.get(entry.key) for entry in _LINK_FIELDS})
    return None


def _connection(texts: dict[str, str]) -> Connection:
    if not texts["url"]:
        raise InputError("say which link to use")
    if not (baud := texts["baud"] or str(Connection.baud)).isdecimal():
        raise InputError(f"the baud rate must be a whole number, not {baud!r}")
    key = Path(os.path.expanduser(texts["key"])) if texts["key"] else None  # noqa: PTH111
    return Connection(texts["url"], int(baud), tuple(texts["forward"].split()), key)


async def connect(shell: Shell, to: Connection) -> None:
    def link_up() -> Session:
        from groundstation.flight import Station

        return Session(to.url, Station.connect(**asdict(to), cancel=job.stop.is_set))

    with shell.job("link", f"Waiting for a heartbeat on {to.url}", stoppable=True) as job:
        try:
            session = shell.state.session = await in_thread(link_up)
        except OperationError:
            if not job.stop.is_set():
                raise
            return
    key, forward = str(to.signing_key_file or ""), " ".join(to.forward)
    await in_thread(
        shell.preferences.remember, url=to.url, baud=str(to.baud), forward=forward, key=key
    )
    shell.say(f"Connected to a {session.telemetry.vehicle} on {to.url}.")
    if session.telemetry.armed or shell.workspace.ready:
        shell.lead_to(shell.flight_view)
        if not session.telemetry.armed:
            await flying.run_checks(shell, session)
    elif await shell.agreed(
        "Connected",
        "The aircraft can give its own position as the start, and its navigation settings for "
        "the plan to assume. Nothing on it is changed.",
        "Take them",
        late=True,
    ):
        await take_from_aircraft(shell)


async def take_from_aircraft(shell: Shell) -> None:
    session, workspace = flying.current_session(shell), shell.workspace
    shell.go(shell.plan_view)
    with shell.job("link", "Reading the aircraft's position and settings"):
        setup = await in_thread(session.station.setup)
    workspace.edit(workspace.inputs.with_setup(setup))
    values = setup_values(setup, {})
    has_runway = "runway" in values and not workspace.inputs.is_typed("runway")
    taken = f"The start{', the runway heading' * has_runway} and the tuning"
    fixed = " So is the speed: with no airspeed sensor it flies at no other."
    shell.say(f"{taken} are now the aircraft's own.{fixed * ('speed' in values)}")
    for doubt in height_doubts(workspace.sortie.plan.request, setup) if workspace.sortie else ():
        shell.say(doubt, "caution")


async def rehearse(shell: Shell) -> None:
    sortie = shell.workspace.require_ready()
    if not await _make_room(shell):
        return
    texts = {
        entry.key: text
        for entry in _REHEARSAL_FIELDS
        if (text := shell.preferences.get(entry.key)) in entry.choices
    }
    intro = "A simulated aircraft flies the plan. Nothing real is armed."
    form = Form("Rehearse", _REHEARSAL_FIELDS, texts, dict, intro=intro, verb="Start")
    if not (chosen := await shell.ask(form)):
        return
    await in_thread(shell.preferences.remember, **chosen)
    speedup = _PACES[chosen["pace"]]
    with shell.job("link", f"Starting {chosen['simulator']}"):
        ardupilot = chosen["simulator"] == _SIMULATORS[1]
        session = shell.state.session = await in_thread(_simulate, sortie, ardupilot, speedup)
    shell.lead_to(shell.flight_view)
    if chosen["steps"] == _STEPS[0]:
        await flying.upload_and_launch_simulator(shell)
    else:
        await flying.run_checks(shell, session)


def _simulate(sortie: Sortie, ardupilot: bool, speedup: float) -> Session:
    from groundstation.flight import Station
    from groundstation.rehearse import simulator_for

    station = Station.simulate(simulator_for(sortie.plan, ardupilot, speedup=speedup))
    return Session("the simulator", station)


async def _make_room(shell: Shell) -> bool:
    """Offer to disconnect. There is one vehicle at a time, so no key reaches the wrong one."""
    if not (session := shell.state.session):
        return True
    if session.telemetry.armed and not session.simulator:
        raise OperationError("the aircraft is armed. Land it first, or disconnect (d)")
    text = f"The console follows one vehicle at a time, and is linked to {session.name}."
    if failed := session.station.upload_failed:
        text += f"\n\n{UPLOAD_FAILED}"
    if agreed := await shell.agreed("Already connected", text, "Disconnect", grave=failed):
        await close(shell, session)
    return agreed


async def disconnect(shell: Shell) -> None:
    session = flying.current_session(shell)
    armed = session.telemetry.armed
    reasons = [leaving(session, "Disconnecting")] if armed else []
    reasons += [UPLOAD_FAILED] * session.station.upload_failed
    heading = "Disconnect while armed?" if armed else "Disconnect?"
    if reasons and not await shell.agreed(heading, "\n\n".join(reasons), "Disconnect", grave=True):
        return
    await close(shell, session)
    shell.say("The simulator has stopped." if session.simulator else "Disconnected.", "plain")


def leaving(session: Session, verb: str) -> str:
    if session.simulator:
        return f"{verb} stops the simulator in mid-flight."
    return leaving_warning(session.telemetry, verb)
