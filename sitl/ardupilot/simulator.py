"""Launching ArduPilot SITL, and relaying its telemetry port to a loopback address."""

import math
import socket
import struct
import time
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Literal

from mavlink_io.dialect import mavlink
from mavlink_io.heartbeat import ModeState
from mavlink_io.ports.endpoint import LOOPBACK
from missions.aircraft import CALM, Vehicle, Wind, thinning
from missions.errors import InputError, OperationError
from missions.target import LatLon
from missions.terrain.ground import Ground
from sitl.ardupilot import defaults
from sitl.ardupilot.process import child_process
from sitl.ardupilot.programs import find_ardupilot
from sitl.ardupilot.supervisor import Supervisor
from sitl.radio import Transport
from sitl.simulator import Simulator, require_one_of
from sitl.streams import TcpServer

_BOOT_SPEEDUP = 100.0
# A station knows a reboot by the clock going back, so it must see that before the clock catches up.
_REBOOT_SPEEDUP, _REBOOT_SLOW_S = 4.0, 16
_STALL_S = 60.0
"""Real seconds without a sign of life, after which a boot is given up."""
_NO_TIMEOUT_S = 100_000.0
_SPARE_SERIAL_PORTS = (2, 5, 6, 7, 8)
_PITOT_RATIO, _STOCK_PITOT_RATIO = "SIM_ARSPD_RATIO", 1.99
_THINNED_TWICE = ("4.6.", "4.7.")
"""Their simulated pitot allows for thin air twice, so a plane flies too fast on high ground."""


class ArduPilotSitl(Simulator):
    """Real ArduPilot, with every arming check on. `parameters` override the defaults.

    With `failsafes` it returns on a lost link or a low battery, and with `camera` it has one.
    With `ground` it flies over that, which is levelled at home and at the `landing`.

    Its serial ports would listen on every interface, so they dial us instead: the first for the
    supervisor, and the second, where a telemetry radio would be, for the ground stations.
    """

    def __init__(
        self,
        home: LatLon,
        vehicle: Vehicle = "copter",
        *,
        program: str | Path | None = None,
        frame: Literal["hexa", "quad"] = "hexa",
        heading_deg: float = 0.0,
        elevation_m: float = 0.0,
        wind: Wind = CALM,
        speedup: float = 20.0,
        steady: bool = False,
        parameters: Mapping[str, float] | None = None,
        transport: Transport = "tcp",
        failsafes: bool = False,
        camera: bool = False,
        ground: Ground | None = None,
        landing: LatLon | None = None,
    ) -> None:
        super().__init__(home, vehicle, heading_deg, speedup, steady, transport, elevation_m)
        require_one_of("the frame", frame, ("hexa", "quad"))
        self._model = self._kind.sitl_model(frame)
        self._parameters = defaults.default_parameters(self._model, wind)
        self._parameters |= self._model.failsafes if failsafes else {}
        self._parameters |= defaults.CAMERA if camera else {}
        self._parameters |= defaults.checked_parameters(parameters)
        self._landscape = None
        if ground:
            from sitl.ardupilot.landscape import Landscape  # It brings numpy.

            spacing_m = self._parameters.setdefault("TERRAIN_SPACING", self._model.terrain_m)
            self._landscape = Landscape(ground, [home, landing or home], int(spacing_m))
        self._link_timeout_s = 0.0
        if failsafes:
            name = self._model.link_timeout
            self._link_timeout_s = self._parameters.get(name, defaults.STOCK_LINK_TIMEOUT_S)
            self._parameters[name] = _NO_TIMEOUT_S
        self._wind_once_armed_mps = (
            self._parameters.pop("SIM_WIND_SPD") if self._model.rolls_downwind else 0
        )
        self._version = ""
        self.program = find_ardupilot(vehicle, program)

    @property
    def description(self) -> str:
        release = f"Ardu{self.vehicle.capitalize()} {self._version}".strip()
        return f"real ArduPilot SITL ({release}, {self._model.description})"

    @property
    def pid(self) -> int:
        with self._running():
            return self._process.pid

    def set_parameter(self, name: str, value: float) -> None:
        defaults.checked_parameters({name: value})
        with self._running():
            self._supervisor.set_parameter(name, value)
        self._wait_until_obeyed()
        if name not in self._supervisor.parameter_names:
            raise InputError(f"this ArduPilot has no parameter {name}")

    def _wait_until_obeyed(self) -> None:
        with self._lock:
            supervisor = self._supervisor
            ping = supervisor.ping()
            self._console.flush()
        deadline = time.monotonic() + _STALL_S
        while supervisor.pings_answered < ping:
            self.check()
            if supervisor is not self._supervisor or time.monotonic() > deadline:
                raise OperationError("ArduPilot SITL did not answer")
            time.sleep(0.002)

    def _mode_state(self) -> ModeState:
        return self._supervisor.state

    def _transmit(self) -> None:
        with socket.socket(type=socket.SOCK_DGRAM) as transmitter:
            transmitter.sendto(struct.pack("<8H", *self._pulses_us), (LOOPBACK, self._rc_port))

    def _sign(self, key: bytes, timestamp: int) -> None:
        self._supervisor.set_signing_key(key, timestamp)

    def _reboot(self) -> None:
        with self._lock:
            before = self._supervisor
            before.command(mavlink.MAV_CMD_PREFLIGHT_REBOOT_SHUTDOWN, 1)
        self._wait_until_ready(after=before)
        self._transmit()

    def _switch_mode(self, number: int) -> None:
        custom = mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED
        self._supervisor.command(mavlink.MAV_CMD_DO_SET_MODE, custom, number)

    def _start(self, folder: Path, cleanup: ExitStack) -> None:
        self._console = TcpServer(
            self._poller, lambda packet: self._supervisor.receive(packet), self._on_boot
        )
        self._telemetry = TcpServer(self._poller, self._radio.send)
        self._has_booted = self._has_station = False
        # Any free port, so that several can run at once and none hears another's sticks.
        with socket.socket(type=socket.SOCK_DGRAM) as probe:
            probe.bind((LOOPBACK, 0))
            self._rc_port = probe.getsockname()[1]
        self._on_boot()
        (folder / "defaults.parm").write_text(defaults.to_text(self._parameters))
        self._process = cleanup.enter_context(child_process(self._command(), folder))

    def _on_boot(self) -> None:
        self._supervisor = Supervisor(self.vehicle, self._console.send, self._landscape)

    def _command(self) -> list[str]:
        options = {
            "model": self._model.name,
            "home": f"{_degrees(self.home.lat)},{_degrees(self.home.lon)},"
            f"{self._elevation_m:.2f},{self.heading_deg:.2f}",
            "defaults": "defaults.parm",
            "speedup": "10",
            "serial0": f"tcpclient:{LOOPBACK}:{self._console.port}",
            "serial1": f"tcpclient:{LOOPBACK}:{self._telemetry.port}",
            **{f"serial{number}": "none" for number in _SPARE_SERIAL_PORTS},
            "rc-in-port": str(self._rc_port),
        }
        words = [word for name, value in options.items() for word in (f"--{name}", value)]
        return [str(self.program), *words]

    def _wait_until_ready(self, after: Supervisor | None = None) -> None:
        booted_s, deadline = 0, time.monotonic() + _STALL_S
        while (supervisor := self._supervisor) is after or not supervisor.ready:
            self.check()
            if supervisor is not after and supervisor.booted_s != booted_s:
                booted_s, deadline = supervisor.booted_s, time.monotonic() + _STALL_S
            if time.monotonic() > deadline:
                raise OperationError(
                    f"ArduPilot SITL ({self.program}) did not boot: nothing from it for "
                    f"{_STALL_S:g} s. {self._process.last_output()}".strip()
                )
            time.sleep(0.02)
        self._version = supervisor.version

    def _receive(self, packet: bytes) -> None:
        self._has_station = True
        self._telemetry.send(packet)

    def _advance(self) -> float:
        if report := self._process.exit_report():
            raise OperationError(f"ArduPilot SITL ({self.program}) stopped {report}")
        supervisor = self._supervisor
        if supervisor.ready:
            self._has_booted = True
            pace = self._pace_when(*supervisor.state)
        elif self._has_booted and supervisor.booted_s < _REBOOT_SLOW_S:
            pace = _REBOOT_SPEEDUP
        else:
            pace = _BOOT_SPEEDUP
        if self._link_timeout_s:
            self._stretch_link_timeout(self._link_timeout_s, pace)
        supervisor.maintain("SIM_SPEEDUP", pace)
        is_wrong = self._elevation_m and supervisor.version.startswith(_THINNED_TWICE)
        if is_wrong and _PITOT_RATIO not in self._parameters:
            thin = thinning(self._elevation_m + round(supervisor.height_m / 50) * 50)
            supervisor.maintain(_PITOT_RATIO, _STOCK_PITOT_RATIO / thin**2)
        if self._wind_once_armed_mps:
            blows = supervisor.state.armed and not supervisor.has_touched_down
            supervisor.maintain("SIM_WIND_SPD", self._wind_once_armed_mps * blows)
        self._console.flush()
        self._telemetry.flush()
        return 0.05

    def _stretch_link_timeout(self, timeout_s: float, pace: float) -> None:
        """Keep it in real seconds, since a station's heartbeat is not sped up.

        Plane counts from its boot, so there is no timeout until a station has come.
        """
        supervisor, name = self._supervisor, self._model.link_timeout
        if not (supervisor.ready and self._has_station):
            supervisor.maintain(name, _NO_TIMEOUT_S)
        elif not supervisor.holds(name, stretched_s := timeout_s * max(pace, 1.0)):
            # The station's last heartbeat may already be older than a shorter timeout.
            supervisor.stand_in_for_station()
            supervisor.maintain(name, stretched_s)


def _degrees(angle: float) -> str:
    """An angle as text. ArduPilot truncates to 1e-7 degrees, and takes 0,0 for its own airfield."""
    units = round(angle * 1e7) or 1
    return f"{(units + math.copysign(0.5, units)) / 1e7:.8f}"
