"""The built-in simulator: the autopilot's parts, a clock, and a MAVLink codec on the radio."""

import time
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from types import SimpleNamespace
from typing import get_args

from mavlink_io.dialect import mavlink
from mavlink_io.exchange import is_addressed_to
from mavlink_io.heartbeat import ModeState
from missions.aircraft import CALM, Vehicle, Wind
from missions.errors import InputError, require_finite, require_positive
from missions.items import MissionItem
from missions.target import LatLon
from missions.terrain.ground import Ground
from missions.tuning import complete_tuning
from sitl.builtin.autopilot import Autopilot, Conditions
from sitl.builtin.battery import Battery
from sitl.builtin.dispatch import ADDRESS, Dispatcher
from sitl.builtin.eeprom import Eeprom, Naming, stock_parameters
from sitl.builtin.failsafes import Failsafes
from sitl.builtin.telemetry import TelemetrySender
from sitl.radio import Transport
from sitl.simulator import Simulator, require_one_of

_STEP_S = 0.1
_BURST_S = 0.01
"""Real seconds of flying before the thread listens again. What does not fit is not made up."""
_FIRST_BOOT_S = 45.0
"""Roughly ArduPilot's age when first ready to arm. A reboot shows as the clock going back."""


class BuiltInSimulator(Simulator):
    """A simulator that speaks like ArduPilot and flies the planner's model, so is not evidence.

    `tuning` is in SI, by the keys of `missions.tuning`. `parameters` are by ArduPilot's names,
    which `naming` picks. `capacity` counts mission items, home included. It lands on the
    `ground`, but nothing else stops it passing through that.
    """

    def __init__(
        self,
        home: LatLon,
        vehicle: Vehicle = "copter",
        *,
        heading_deg: float = 0.0,
        elevation_m: float = 0.0,
        wind: Wind = CALM,
        tuning: Mapping[str, float] | None = None,
        speedup: float = 50.0,
        steady: bool = False,
        parameters: Mapping[str, float] | None = None,
        naming: Naming = "4.7",
        capacity: int = 650,
        endurance_s: float = 6 * 3600.0,
        transport: Transport = "tcp",
        ground: Ground | None = None,
    ) -> None:
        super().__init__(home, vehicle, heading_deg, speedup, steady, transport, elevation_m)
        require_one_of("the naming", naming, get_args(Naming))
        require_positive("the capacity", capacity)
        require_positive("the endurance", endurance_s, "s")
        checked = complete_tuning(vehicle, tuning or {})
        self._eeprom = Eeprom(stock_parameters(vehicle, naming, checked), capacity)
        for name, value in (parameters or {}).items():
            self._store_parameter(name, value)
        self._conditions = Conditions(
            wind, Battery(endurance_s), elevation_m, checked, ground=ground
        )
        self._conditions.pulses_us = self._pulses_us
        self._version = (4, 6) if naming == "4.6" else (4, 7)

    @property
    def description(self) -> str:
        return f"the built-in simulator (a model of a {self.vehicle}, not ArduPilot)"

    @property
    def mission(self) -> tuple[MissionItem, ...]:
        """What the aircraft holds, seen without the link."""
        with self._running():
            items = self._eeprom.mission
            return (self._autopilot.home_item, *items[1:]) if items else ()

    @property
    def fence(self) -> tuple[MissionItem, ...]:
        return tuple(self._eeprom.fence)

    @property
    def mode(self) -> str:
        with self._running():
            return self._autopilot.mode

    @property
    def armed(self) -> bool:
        with self._running():
            return self._autopilot.armed

    def set_parameter(self, name: str, value: float) -> None:
        with self._running():
            self._store_parameter(name, value)
            self._dispatcher.send_parameter(name)

    def set_gps(self, has_fix: bool) -> None:
        """Give or take away the GPS fix. With none it will not arm, and a flying copter lands."""
        self._conditions.has_gps = has_fix

    def set_prearm_failure(self, reason: str | None) -> None:
        """Refuse to arm, saying "PreArm: reason". None mends it."""
        self._conditions.prearm_failure = reason

    def set_battery(self, charge: float, *, endurance_s: float | None = None) -> None:
        """Set the fraction that is left, and the seconds of flight that a full battery gives."""
        if not 0 <= charge <= 1:
            raise InputError(f"the battery's charge must be from 0 to 1, not {charge:g}")
        endurance_s = self._conditions.battery.endurance_s if endurance_s is None else endurance_s
        require_positive("the endurance", endurance_s, "s")
        self._conditions.battery = Battery(endurance_s, charge)

    def say(self, text: str, severity: int = mavlink.MAV_SEVERITY_INFO) -> None:
        """Send a status text from the aircraft."""
        with self._running():
            self._autopilot.say(text, severity)

    def _store_parameter(self, name: str, value: float) -> None:
        if name not in self._eeprom.parameters:
            raise InputError(f"the built-in {self.vehicle} has no parameter {name}")
        require_finite(name, value)
        self._eeprom.parameters[name] = value

    def _start(self, folder: Path, cleanup: ExitStack) -> None:
        self._mav = mavlink.MAVLink(SimpleNamespace(write=self._radio.send), *ADDRESS)
        self._mav.robust_parsing = True
        self._boot(self.home, self.heading_deg, _FIRST_BOOT_S)

    def _boot(self, place: LatLon, heading_deg: float, boot_s: float) -> None:
        self._mav.seq = 0
        self._autopilot = Autopilot(
            self.vehicle, place, heading_deg, self._eeprom, self._conditions, self._mav.send, boot_s
        )
        self._failsafes = Failsafes(self._autopilot)
        self._telemetry = TelemetrySender(self._autopilot, self._version)
        self._dispatcher = Dispatcher(self._autopilot, self._telemetry)
        self._autopilot.say("ArduPilot Ready")
        self._owed_s, self._clock_s = 0.0, time.monotonic()

    def _mode_state(self) -> ModeState:
        return ModeState(self._autopilot.mode, self._autopilot.armed)

    def _reboot(self) -> None:
        with self._lock:
            state = self._autopilot.state
            self._boot(LatLon(state.lat, state.lon), state.heading_deg, boot_s=0.0)

    def _switch_mode(self, number: int) -> None:
        self._dispatcher.set_mode(number)

    def _sign(self, key: bytes, timestamp: int) -> None:
        signing = self._mav.signing
        signing.secret_key = key if any(key) else None
        signing.sign_outgoing, signing.timestamp = any(key), timestamp
        signing.stream_timestamps.clear()

    def _receive(self, packet: bytes) -> None:
        for message in self._mav.parse_buffer(packet) or ():
            if not is_addressed_to(ADDRESS, message):
                continue
            if message.get_type() == "SETUP_SIGNING" and not self._autopilot.armed:
                self._sign(bytes(message.secret_key), message.initial_timestamp)
            self._dispatcher.handle(message, time.monotonic())
            if self._dispatcher.wants_reboot:
                self._reboot()

    def _advance(self) -> float:
        now_s = time.monotonic()
        self._dispatcher.tick(now_s)
        self._telemetry.send_changes()
        # A stall is not made up for with a leap, which would look like a gap in the telemetry.
        self._owed_s += min(now_s - self._clock_s, 0.25) * self._pace()
        self._clock_s = now_s
        while self._owed_s >= _STEP_S:
            pace = self._pace()
            self._owed_s -= _STEP_S
            self._autopilot.step(_STEP_S)
            self._failsafes.check()
            self._telemetry.send_due()
            if self._pace() != pace or time.monotonic() - now_s > _BURST_S:
                self._owed_s = min(self._owed_s, _STEP_S * 0.999)
        return min(max((_STEP_S - self._owed_s) / self._pace(), 0.002), 0.05)

    def _pace(self) -> float:
        return self._pace_when(*self._mode_state())
