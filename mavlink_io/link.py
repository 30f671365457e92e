"""A connection to one aircraft."""

import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Self

from mavlink_io import commands, ftp, prearm, takeoff
from mavlink_io.capacity import Capacity
from mavlink_io.channel import Channel, Subscriber
from mavlink_io.control import Control, KnownState
from mavlink_io.dialect import Message, mavlink
from mavlink_io.errors import Cancelled, NoAnswer, Refused, UploadFailed
from mavlink_io.exchange import Cancel, Wire
from mavlink_io.parameters import reading as parameters
from mavlink_io.sticks import StickSetup
from mavlink_io.telemetry import Telemetry
from mavlink_io.transfer import base as transfer
from mavlink_io.transfer.base import Kind, Progress
from mavlink_io.transfer.checksummed import ItemReader
from mavlink_io.transfer.clear import Clear
from mavlink_io.transfer.items import differences
from mavlink_io.transfer.verified import upload_verified
from missions.errors import InputError
from missions.items import MissionItem

_POLL_S = 0.01


class Link:
    """A connection to one aircraft, made by `connect`.

    Any thread may call it, and a command never waits for a transfer. A call returns once the
    aircraft has done what was asked, or raises an OperationError that is fit to show.
    """

    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._known = KnownState()
        self._readers: dict[Kind, ItemReader] = {}
        self._closing = False
        self._transfer_lock = threading.RLock()
        self._parameter_lock = threading.Lock()
        self._control_lock = threading.Lock()
        self._turn_lock = threading.Lock()
        self._latest_command = object()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the link, after tidying up any upload on another thread. The aircraft flies on."""
        self._closing = True
        try:
            if self._transfer_lock.acquire(timeout=Clear.timeout_s + 4):
                self._transfer_lock.release()
        finally:
            self._channel.close()

    @property
    def name(self) -> str:
        return self._channel.port.name

    @property
    def system(self) -> int:
        """The aircraft's MAVLink system id."""
        assert self._channel.autopilot is not None
        return self._channel.autopilot.system

    @property
    def station(self) -> int:
        """This station's own system id."""
        return self._channel.options.station.system

    @property
    def other_aircraft(self) -> tuple[int, ...]:
        """The system ids of any others heard on this link."""
        return tuple(sorted(self._channel.aircraft_heard - {self.system}))

    @property
    def mission_in_doubt(self) -> bool:
        """Whether an upload is under way, or failed and left the mission half written or wiped."""
        return bool(self._known.unverified) or self._known.wiped

    @property
    def verified_mission(self) -> tuple[MissionItem, ...]:
        """The items last verified or read. Empty if none, in doubt, or known to be outdated."""
        now_s = self._channel.now_s()
        return self._known.verified_mission(self.telemetry(), now_s)

    @property
    def capacity(self) -> Capacity:
        """What the link carries, as last measured."""
        return self._channel.gauge.capacity

    @property
    def sticks(self) -> StickSetup | None:
        """The sticks' set-up, if it has been read since the autopilot booted."""
        known = self._known.sticks
        return known if known and known.reboots == self.telemetry().reboots else None

    def know_ground(self, hold_clearance_m: Callable[[Telemetry], float | None] | None) -> None:
        """Judge a plane's hold by its height above the ground, where this gives one."""
        self._known.hold_clearance_m = hold_clearance_m

    def telemetry(self) -> Telemetry:
        return self._channel.telemetry()

    def refresh(self, cancel: Cancel | None = None) -> Telemetry:
        """Telemetry whose mode and armed state come from a heartbeat that is asked for now."""
        with self._channel.wire({"HEARTBEAT"}) as wire:
            commands.RequestMessage(wire, mavlink.MAVLINK_MSG_ID_HEARTBEAT).run(
                self._stopper(cancel)
            )
        return self.telemetry()

    def wait_for(
        self,
        condition: Callable[[Telemetry], object],
        timeout_s: float,
        what: str = "the aircraft",
        cancel: Cancel | None = None,
    ) -> Telemetry:
        """The first telemetry that meets the condition. `what` names it in the error."""
        deadline_s = time.monotonic() + timeout_s
        while not condition(telemetry := self.telemetry()):
            if self._stopper(cancel)():
                raise Cancelled(f"waiting for {what} was cancelled")
            if time.monotonic() > deadline_s:
                raise NoAnswer(f"gave up waiting for {what} after {timeout_s:g} s")
            time.sleep(_POLL_S)
        return telemetry

    def subscribe(self, callback: Subscriber) -> Callable[[], None]:
        """Call back with each of the autopilot's messages and its Unix time. Returns the undo.

        The callback runs on the receiving thread. It must be quick, and cannot await an answer.
        """
        return self._channel.subscribe(callback)

    def record(self, path: Path | str) -> Callable[[], None]:
        """Add all traffic to a .tlog, until the link closes or the result is called."""
        return self._channel.record(Path(path))

    def send(self, message: Message) -> None:
        """Send any message, once, with no check of its own."""
        self._channel.send(message)

    def upload(
        self,
        items: Sequence[MissionItem],
        kind: Kind = "mission",
        progress: Progress | None = None,
        cancel: Cancel | None = None,
    ) -> None:
        """Upload the items, read them back and compare. Raises UploadFailed.

        The stages of `progress` are "upload" and "verify".
        """
        items, vehicle, stop = tuple(items), self.telemetry().vehicle, self._stopper(cancel)
        with self._transfer() as wire:
            known = self._known_of(kind)
            before, known.unverified = known.unverified, items or known.unverified
            try:
                upload_verified(
                    wire,
                    items,
                    kind,
                    vehicle=vehicle,
                    progress=progress,
                    cancel=stop,
                    reader=self._reader(kind),
                )
            except (InputError, UploadFailed) as error:
                if not isinstance(error, UploadFailed) or error.aftermath == "unchanged":
                    known.unverified = before
                elif error.aftermath == "cleared":
                    known.mission, known.unverified, known.wiped = (), (), True
                raise
            known.mission, known.mission_time_s, known.unverified = items, wire.clock(), ()
            known.wiped = False

    def download(
        self, kind: Kind = "mission", progress: Progress | None = None, cancel: Cancel | None = None
    ) -> tuple[MissionItem, ...]:
        """The aircraft's items. Item 0 of a mission is the live home, and may be all there is."""
        with self._transfer() as wire:
            items = self._reader(kind).read(wire, progress, self._stopper(cancel))
            known = self._known_of(kind)
            known.mission, known.mission_time_s = items, wire.clock()
            known.wiped &= len(items) < 2
            if not differences(known.unverified, items, self.telemetry().vehicle):
                known.unverified = ()  # The upload did finish, though we could not tell.
            return items

    def clear(self, kind: Kind = "mission") -> None:
        with self._transfer() as wire:
            known = self._known_of(kind)
            known.mission = ()
            Clear(wire, kind).run()
            known.unverified, known.wiped = (), False

    def read_parameters(
        self, names: Iterable[str], cancel: Cancel | None = None
    ) -> dict[str, float]:
        """These parameters, leaving out those it lacks. A dead link is an error.

        A slow link does not read again what its traffic shows to be unchanged.
        """
        channel, stop = self._channel, self._stopper(cancel)
        with self._parameter_lock, channel.wire(parameters.MESSAGE_TYPES, transfer=True) as wire:
            return parameters.read_parameters(wire, names, channel.parameters, stop)

    def read_sticks(self, cancel: Cancel | None = None) -> StickSetup:
        setup = StickSetup.read(lambda names: self.read_parameters(names, cancel), self.telemetry())
        self._known.sticks = setup
        return setup

    def prearm_messages(self) -> list[str]:
        """Run the autopilot's own pre-arm checks. Empty if they pass, or if it is armed."""
        with self._channel.wire(prearm.MESSAGE_TYPES) as wire:
            return prearm.RunPrearmChecks(wire).run(self._stopper(None)).reasons

    def arm(self) -> None:
        """Arm with every check on, in a mode where it stays on the ground: GUIDED for a copter."""
        self._control(Control.arm)

    def start_mission(self) -> None:
        """Start the mission from the current item. The aircraft must be armed."""
        self._control(Control.start_mission)

    def launch(self, cancel: Cancel | None = None) -> None:
        """Go to the first item, arm and start."""
        self._control(Control.launch, cancel)

    def abort(self) -> None:
        """Stop a launch on the ground, and disarm. It is never forced, and refused in the air."""
        takeoff.require_near_ground(self.telemetry())  # Before it cancels another command.
        self._control(Control.abort)

    def set_mode(self, name: str) -> None:
        self._control(lambda control: control.set_mode(name))

    def set_current(self, seq: int) -> None:
        self._control(lambda control: control.set_current(seq))

    def hold(self, cancel: Cancel | None = None) -> None:
        """Wait in the air: a copter in BRAKE, whatever its throttle stick; a plane in LOITER."""
        self._control(Control.hold, cancel)

    def resume(self, cancel: Cancel | None = None) -> None:
        """Go on at the mission's speed. Raises PilotInControl if someone else chose the mode."""
        if self._known.cut_from and self._control_lock.locked():
            # Cancelled, it would leave the plane with no throttle, and nobody watching.
            raise Refused("not yet: an abort is under way")
        self._control(Control.resume, cancel)

    def return_home(self) -> None:
        self._control(Control.return_home)

    def land(self) -> None:
        """Land: a copter where it is, and a plane by its mission's landing sequence."""
        self._control(Control.land)

    def _control(self, action: Callable[[Control], None], cancel: Cancel | None = None) -> None:
        """Run a command. It cancels any earlier one that is still being retried."""
        with self._turn_lock:
            # One that is called off must not take the turn from the order that called it off.
            if cancel and cancel():
                raise Cancelled("the order was called off before it was sent")
            turn = self._latest_command = object()
        stop = self._stopper(lambda: self._latest_command is not turn or bool(cancel and cancel()))
        with self._control_lock, self._channel.wire(commands.MESSAGE_TYPES) as wire:
            control = Control(
                wire,
                self.telemetry,
                lambda: self._read_now(stop),
                self._known,
                stop,
                lambda: self.sticks or self.read_sticks(stop),
            )
            action(control)

    def _read_now(self, cancel: Cancel) -> Sequence[MissionItem]:
        """Read the mission for a command, which must not queue behind a transfer and act late."""
        if not self._transfer_lock.acquire(blocking=False):
            raise Refused("a mission transfer is under way: try again when it has finished")
        try:
            return self.download(cancel=cancel)
        finally:
            self._transfer_lock.release()

    @contextmanager
    def _transfer(self) -> Iterator[Wire]:
        types = transfer.MESSAGE_TYPES | ftp.MESSAGE_TYPES
        with self._transfer_lock, self._channel.wire(types, transfer=True) as wire:
            yield wire

    def _reader(self, kind: Kind) -> ItemReader:
        return self._readers.setdefault(kind, ItemReader(kind))

    def _known_of(self, kind: Kind) -> KnownState:
        """Where to note a transfer. No command depends on the fence, so that is not kept."""
        return self._known if kind == "mission" else KnownState()

    def _stopper(self, cancel: Cancel | None) -> Cancel:
        return lambda: self._closing or (cancel is not None and cancel())
