"""What the two simulators share: a thread, a radio, a pace, and the faults that can be injected."""

import math
import tempfile
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Self, get_args

from mavlink_io.heartbeat import ModeState, mode_number
from mavlink_io.signing import timestamp_now
from mavlink_io.sticks import Stick
from missions.aircraft import Vehicle
from missions.errors import InputError, OperationError, require_finite, require_positive
from missions.target import LatLon
from sitl.radio import Radio, Transport
from sitl.streams import Poller
from sitl.vehicles import simulated_vehicle

# The modes in which an armed aircraft gets on with its flight, waiting for nobody.
_UNATTENDED = {"AUTO", "RTL", "LAND", "SMART_RTL", "AUTO_RTL", "TAKEOFF", "AUTOLAND"}
_HOLDING = {"BRAKE", "LOITER"}
_STICKS: tuple[Stick, ...] = get_args(Stick)
_CHANNELS = range(1, 9)
_PULSES_AT_REST_US = (1500, 1500, 1000, 1500, 1800, 1000, 1000, 1800)
"""As SITL's transmitter is left: the throttle down, and the other sticks centred."""
_RESUME_S = 0.5
"""Real time for a station to give a resumed mission its speed again, which ArduPilot forgets."""


class Simulator(ABC):
    """A simulated aircraft that runs for the length of a `with` block, ready to arm on entry.

    It runs at `speedup` while it flies by itself, and in real time while it waits for an operator
    (on the ground, or holding), so that the autopilot's timeouts mean what they do in the field.
    With `steady` it runs at `speedup` throughout. Any thread may call its methods.
    """

    def __init__(
        self,
        home: LatLon,
        vehicle: Vehicle,
        heading_deg: float,
        speedup: float,
        steady: bool,
        transport: Transport,
        elevation_m: float = 0.0,
    ) -> None:
        self._kind = simulated_vehicle(vehicle)
        require_one_of("the transport", transport, get_args(Transport))
        require_finite("the heading", heading_deg)
        require_finite("the elevation", elevation_m)
        self._elevation_m = elevation_m
        self.home = LatLon(home.lat, home.lon)
        self.vehicle = vehicle
        self.heading_deg = heading_deg % 360
        self.speedup = speedup
        self.steady = steady
        self._transport = transport
        self._held_s = -math.inf
        self._pulses_us = list(_PULSES_AT_REST_US)
        self._lock = threading.RLock()
        self._stopping = threading.Event()
        self._cleanup: ExitStack | None = None
        self._failure: Exception | None = None

    @property
    @abstractmethod
    def description(self) -> str:
        """What is flying, in words for the operator."""

    @property
    def url(self) -> str:
        """Where a ground station connects."""
        with self._running():
            return self._radio.port.url

    @property
    def speedup(self) -> float:
        """Simulated seconds in a real one, if the computer keeps up. It may change in flight."""
        return self._speedup

    @speedup.setter
    def speedup(self, speedup: float) -> None:
        require_positive("the speed-up", speedup)
        self._speedup = float(speedup)

    @property
    def failed(self) -> bool:
        return self._failure is not None

    def check(self) -> None:
        """Raise the reason, if the simulator has died."""
        if isinstance(self._failure, OperationError):
            raise self._failure
        if self._failure:
            raise OperationError(f"the simulator failed: {self._failure!r}") from self._failure

    def set_loss(self, fraction: float, *, uplink: float | None = None) -> None:
        """Lose this share of the packets each way, or another share of those to the aircraft."""
        uplink = fraction if uplink is None else uplink
        if not (0 <= fraction <= 1 and 0 <= uplink <= 1):
            raise InputError("the packet loss must be from 0 to 1")
        with self._running():
            self._radio.downlink_loss, self._radio.uplink_loss = fraction, uplink

    def set_silent(self, silent: bool = True) -> None:
        """Fly out of radio range, or back into it. Connections stay open."""
        with self._running():
            self._radio.silent = silent

    def drop_link(self) -> None:
        """Close every connection, or unplug the serial port. Stations may connect again."""
        with self._running():
            self._radio.port.disconnect()

    def pilot_mode(self, name: str) -> None:
        """Change mode behind the ground station's back, as a pilot's switch does."""
        number = mode_number(self.vehicle, name)
        with self._running():
            self._switch_mode(number)
        self._wait_until_obeyed()

    def set_stick(self, stick: Stick | int, position: float) -> None:
        """Move a stick, or the channel of that number, to a position from 0 to 1 (1000 to 2000 µs).

        Roll, pitch and throttle are channels 1 to 3. The throttle starts at 0, the others at 0.5.
        """
        channel = _STICKS.index(stick) + 1 if isinstance(stick, str) and stick in _STICKS else stick
        if not isinstance(channel, int) or channel not in _CHANNELS:
            raise InputError(f"the stick must be {', '.join(_STICKS)} or 1 to 8, not {stick!r}")
        if not 0 <= position <= 1:
            raise InputError(f"a stick's position must be from 0 to 1, not {position:g}")
        with self._running():
            self._pulses_us[channel - 1] = round(1000 + 1000 * position)
            self._transmit()
        self._wait_until_obeyed()

    @abstractmethod
    def set_parameter(self, name: str, value: float) -> None:
        """Change one of the autopilot's parameters."""

    def require_signing(self, key: bytes) -> None:
        """Sign with this MAVLink 2 key, and ignore packets that do not. All zeros undoes it."""
        if len(key) != 32:
            raise InputError(f"a signing key has 32 bytes, not {len(key)}")
        with self._running():
            self._require_disarmed("change its signing key")
            self._sign(key, timestamp_now() if any(key) else 0)
        self._wait_until_obeyed()

    def reboot(self) -> None:
        """Restart the autopilot, and wait for it. It keeps its mission, fence and parameters."""
        with self._running():
            self._require_disarmed("reboot")
        self._reboot()

    def __enter__(self) -> Self:
        if self._cleanup is not None:
            raise OperationError("the simulator is already running")
        self._failure = None
        self._stopping.clear()
        with ExitStack() as cleanup:
            try:
                self._launch(cleanup)
            except OSError as error:
                raise OperationError(f"cannot start the simulator: {error}") from error
            thread = threading.Thread(target=self._serve, name="simulator", daemon=True)
            thread.start()
            cleanup.callback(thread.join)
            cleanup.callback(self._stopping.set)
            self._wait_until_ready()
            self._cleanup = cleanup.pop_all()
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        cleanup, self._cleanup = self._cleanup, None
        if cleanup:
            cleanup.close()
        # A dead simulator looks like a lost link to the station: give the true cause instead.
        if error is None or (isinstance(error, OperationError) and error is not self._failure):
            self.check()

    def _launch(self, cleanup: ExitStack) -> None:
        scratch = tempfile.TemporaryDirectory(prefix="groundstation-", ignore_cleanup_errors=True)
        folder = Path(cleanup.enter_context(scratch))
        self._poller = Poller()
        cleanup.callback(self._poller.close)
        self._radio = Radio(self._transport, self._poller, self._receive, folder)
        self._start(folder, cleanup)

    def _serve(self) -> None:
        try:
            pause_s = 0.0
            while not self._stopping.is_set():
                ready = self._poller.wait(pause_s)
                with self._lock:
                    self._poller.dispatch(ready)
                    pause_s = self._advance()
                    self._radio.port.flush()
        except Exception as failure:
            self._failure = failure

    def _pace_when(self, mode: str, armed: bool) -> float:
        if mode in _HOLDING:
            self._held_s = time.monotonic()
        just_resumed = time.monotonic() - self._held_s < _RESUME_S
        unattended = armed and mode in _UNATTENDED and not (mode == "AUTO" and just_resumed)
        return self.speedup if unattended or self.steady else min(self.speedup, 1.0)

    def _require_disarmed(self, action: str) -> None:
        if self._mode_state().armed:
            raise OperationError(f"the autopilot will not {action} while armed")

    @contextmanager
    def _running(self) -> Iterator[None]:
        if self._cleanup is None:
            raise OperationError("the simulator is not running; start it with a `with` block")
        with self._lock:
            yield

    @abstractmethod
    def _start(self, folder: Path, cleanup: ExitStack) -> None:
        """Bring the aircraft into being, and say how to be rid of it."""

    def _wait_until_ready(self) -> None:  # noqa: B027 - one in our own process need not wait
        """Return once the autopilot has booted and can arm."""

    def _wait_until_obeyed(self) -> None:  # noqa: B027
        """Return once the autopilot has dealt with all that we have told it."""

    def _transmit(self) -> None:  # noqa: B027
        """Bring the sticks' pulses to the receiver."""

    @abstractmethod
    def _receive(self, packet: bytes) -> None:
        """Take a packet from a ground station."""

    @abstractmethod
    def _advance(self) -> float:
        """Do what is due, and return the seconds for which the thread may then sleep."""

    @abstractmethod
    def _switch_mode(self, number: int) -> None: ...

    @abstractmethod
    def _mode_state(self) -> ModeState: ...

    @abstractmethod
    def _reboot(self) -> None: ...

    @abstractmethod
    def _sign(self, key: bytes, timestamp: int) -> None: ...


def require_one_of(name: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{name} must be {' or '.join(choices)}, not {value!r}")
