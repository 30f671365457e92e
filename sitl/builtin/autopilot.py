"""Modes, arming and the progress of a mission, around the flight model."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from mavlink_io.dialect import Message, mavlink
from missions.aircraft import Vehicle, Wind
from missions.errors import InputError
from missions.items import Command, Frame, MissionItem
from missions.target import LatLon
from missions.terrain.ground import Ground
from missions.tuning import complete_tuning, tuning_from_parameters
from sitl.builtin.battery import Battery
from sitl.builtin.eeprom import Eeprom
from sitl.vehicles import simulated_vehicle

# The sticks are only reported, so in any other mode the pilot is taken to hover or to circle.
_MODEL_MODES = {"AUTO": "auto", "RTL": "return", "SMART_RTL": "return", "LAND": "land"}
_LAST_NAVIGATION_COMMAND = mavlink.MAV_CMD_NAV_LAST
_PREARM_REMINDER_S = 30.0
_ROLLING_MPS = 1.5


@dataclass
class Conditions:
    """The world around the autopilot: weather, battery, airframe and injected faults."""

    wind: Wind
    battery: Battery
    elevation_m: float = 0.0
    airframe: dict[str, float] = field(default_factory=dict)
    """The tuning that it started with, part of which is aerodynamics that no parameter holds."""
    pulses_us: list[int] = field(default_factory=list)
    ground: Ground | None = None
    has_gps: bool = True
    prearm_failure: str | None = None


class Autopilot:
    """The autopilot for one boot. Time passes only in `step`, and it speaks only by `send`."""

    def __init__(
        self,
        vehicle: Vehicle,
        place: LatLon,
        heading_deg: float,
        eeprom: Eeprom,
        conditions: Conditions,
        send: Callable[[Message], None],
        boot_s: float = 0.0,
    ) -> None:
        self.vehicle, self.eeprom, self.conditions, self.send = vehicle, eeprom, conditions, send
        self.kind = simulated_vehicle(vehicle)
        self.parameters = eeprom.parameters
        self.time_s = boot_s
        self.mode = self.kind.BOOT_MODE
        self.armed = False
        self.failsafes: set[str] = set()
        self.breached_fence: str | None = None
        # Where the model resumes, and the navigation item at or after that.
        self._seq = self.current = 0
        self.mission_complete = False
        self._may_take_off = self.has_flown = False
        self._ground_s = self._reminded_s = 0.0
        self._set_home(place, heading_deg)

    @property
    def home_item(self) -> MissionItem:
        elevation_m = self.conditions.elevation_m
        return MissionItem(
            Command.WAYPOINT, self.home.lat, self.home.lon, elevation_m, frame=Frame.GLOBAL
        )

    @property
    def next_item(self) -> MissionItem:
        """The navigation item that AUTO would fly first."""
        return self.eeprom.mission[self._next_navigation_item(max(self._seq, 1))]

    @property
    def landed(self) -> bool:
        """As ArduPilot sees it, to whom a plane in its take-off roll is flying."""
        rolling = math.hypot(self.state.east_mps, self.state.north_mps) > _ROLLING_MPS
        return self.state.on_ground and (self.has_flown or not rolling)

    @property
    def landing(self) -> bool:
        """Coming straight down at the end of a landing or a return."""
        state, last = self.state, len(self.eeprom.mission) - 1
        ending = self.mode in ("LAND", "RTL") or (self.mode == "AUTO" and self.current == last)
        return ending and -state.climb_mps > math.hypot(state.east_mps, state.north_mps)

    @property
    def battery_failsafe(self) -> bool:
        return any(name.startswith("battery") for name in self.failsafes)

    @property
    def has_mission(self) -> bool:
        return len(self.eeprom.mission) > 1

    @property
    def mission_running(self) -> bool:
        return self.armed and self.mode == "AUTO" and self.has_mission and not self.mission_complete

    def say(self, text: str, severity: int = mavlink.MAV_SEVERITY_INFO) -> None:
        """Send a status text. A long one goes in numbered pieces, the last of them short."""
        data = text.encode()
        text_id = 0 if len(data) <= 50 else round(self.time_s * 10) % 65535 + 1
        for chunk, at in enumerate(range(0, len(data) + bool(text_id), 50)):
            piece = data[at : at + 50]
            self.send(mavlink.MAVLink_statustext_message(severity, piece, text_id, chunk))

    def prearm_failures(self) -> list[str]:
        has_land_start = self.find_item(Command.LAND_START) is not None
        causes = {
            "GPS 1: Bad fix": not self.conditions.has_gps,
            "Battery failsafe": self.battery_failsafe,
            f"Vehicle breaching {self.breached_fence} fence": self.breached_fence is not None,
            "Mode requires mission": self.mode == "AUTO" and not self.has_mission,
            "DO_LAND_START set and RTL_AUTOLAND disabled": self.parameters.get("RTL_AUTOLAND") == 0
            and has_land_start,
        }
        failures = [cause for cause, applies in causes.items() if applies]
        return [*filter(None, (self.conditions.prearm_failure, self._tuning()[1])), *failures]

    def report_prearm_failures(self, prefix: str = "PreArm") -> bool:
        failures = self.prearm_failures()
        for failure in failures:
            self.say(f"{prefix}: {failure}", mavlink.MAV_SEVERITY_CRITICAL)
        return bool(failures)

    def arm(self) -> bool:
        if self.armed:
            return True
        if self.report_prearm_failures("Arm"):
            return False
        if not self.kind.can_arm_in(self.mode):
            self.say(f"Arm: {self.mode.title()} mode not armable", mavlink.MAV_SEVERITY_CRITICAL)
            return False
        self._set_home(LatLon(self.state.lat, self.state.lon), self.state.heading_deg)
        self.armed, self.has_flown, self._ground_s = True, False, 0.0
        self._may_take_off = self.kind.TAKES_OFF_UNASKED
        self.say(self.kind.ARMED_TEXT)
        self._steer()
        return True

    def disarm(self) -> bool:
        if not self.landed:
            return False
        if self.armed:
            self.armed = False
            self.say(self.kind.DISARMED_TEXT)
            if self.kind.rewinds_on_disarm(self.mode):
                self.rewind()
            self._steer()
        return True

    def set_mode(self, mode: str) -> bool:
        if mode == self.mode:
            return True
        if reason := self.kind.mode_refusal(self, mode):
            self.say(f"Mode change to {mode} failed: {reason}", mavlink.MAV_SEVERITY_WARNING)
            return False
        self.mode = mode
        if mode == "AUTO" and self.has_mission:
            restarts = self.mission_complete or self.parameters["MIS_RESTART"] == 1
            self.set_current(0 if restarts else min(self.current, len(self.eeprom.mission) - 1))
        self._steer()
        return True

    def start_mission(self) -> bool:
        if not self.set_mode("AUTO"):
            return False
        self._may_take_off = True
        self._steer()
        return True

    def set_current(self, seq: int) -> bool:
        if not (self.has_mission and 0 <= seq < len(self.eeprom.mission)):
            return False
        self._seq = max(seq, 1)
        self.mission_complete = False
        self._load_mission()
        self._model.set_current(self._seq)
        self.current = self._next_navigation_item(self._seq)
        return True

    def set_speed(self, speed_mps: float) -> bool:
        return math.isfinite(speed_mps) and self._model.set_speed(speed_mps)

    def jump_to_landing(self) -> bool:
        seq = self.find_item(Command.LAND_START)
        return seq is not None and self.set_mode("AUTO") and self.set_current(seq)

    def rewind(self) -> None:
        self.set_current(0)
        self.current = self._seq = 0

    def mission_changed(self) -> None:
        self._model_has_mission = False

    def find_item(self, command: int) -> int | None:
        items = enumerate(self.eeprom.mission)
        return next((seq for seq, item in items if seq and item.command == command), None)

    def step(self, dt_s: float) -> None:
        self.time_s += dt_s
        if not self.armed:
            if self.time_s - self._reminded_s >= _PREARM_REMINDER_S:
                self._reminded_s = self.time_s
                self.report_prearm_failures()
            return
        if self.mode == "AUTO":
            self._load_mission()
        for seq in self._model.step(dt_s):
            self.send(mavlink.MAVLink_mission_item_reached_message(seq))
        self.state = self._model.state
        if self.mode == "AUTO":
            self._follow_mission()
        if self.state.on_ground:
            self._ground_s += dt_s
            if 0 < self.kind.disarm_delay_s(self, dt_s) <= self._ground_s:
                self.disarm()
        else:
            self.has_flown, self._ground_s = True, 0.0
            self.conditions.battery.drain(dt_s)

    def _set_home(self, place: LatLon, heading_deg: float) -> None:
        """Start the model afresh at this place, so that changed parameters take effect."""
        from missions.tracking import FlightModel

        self.home = place
        tuning, _ = self._tuning()
        wind, ground = self.conditions.wind, self.conditions.ground
        self._model = FlightModel(self.vehicle, place, heading_deg, tuning, wind, ground)
        self.state = self._model.state
        self._model_has_mission = False
        if self._seq:
            self.set_current(self._seq)

    def _tuning(self) -> tuple[dict[str, float], str | None]:
        """The settings to fly by, or none and what is wrong with them."""
        tuning = tuning_from_parameters(self.vehicle, self.parameters)
        try:
            return complete_tuning(self.vehicle, self.conditions.airframe | tuning), None
        except InputError as error:
            return {}, f"Bad parameter: {error}"

    def _load_mission(self) -> None:
        if not self._model_has_mission:
            self._model.set_mission((self.home_item, *self.eeprom.mission[1:]))
            self._model_has_mission = True

    def _steer(self) -> None:
        starts = self.mode == "AUTO" and self._may_take_off and self.has_mission
        moves = self.armed and (starts or not self.state.on_ground)
        self._load_mission()
        if not moves:
            self._model.stop()
        self._model.set_mode(_MODEL_MODES.get(self.mode, "hold") if moves else "idle")  # type: ignore[arg-type]

    def _next_navigation_item(self, seq: int) -> int:
        items = self.eeprom.mission
        later = range(seq, len(items))
        last = len(items) - 1
        return next((at for at in later if items[at].command <= _LAST_NAVIGATION_COMMAND), last)

    def _follow_mission(self) -> None:
        if self.has_mission and self._model.current != self._seq:
            self._seq = min(self._model.current, len(self.eeprom.mission) - 1)
            self.current = self._next_navigation_item(self._seq)
        self.mission_complete = self.state.mission_done
        self.kind.after_mission_step(self)
