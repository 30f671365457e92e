"""The kinds of vehicle that can be simulated: one module for each, and the table of them."""

from typing import TYPE_CHECKING, Protocol

from missions.errors import InputError
from sitl.ardupilot.defaults import SitlModel
from sitl.builtin.storage import ItemFormat
from sitl.vehicles import copter, plane

if TYPE_CHECKING:
    from sitl.builtin.autopilot import Autopilot


class SimulatedVehicle(Protocol):
    """How SITL runs one kind of vehicle, and how the built-in autopilot imitates its firmware."""

    PROGRAM: str
    MAV_TYPE: int
    BOOT_MODE: str
    ARMED_TEXT: str
    DISARMED_TEXT: str
    TAKES_OFF_UNASKED: bool
    """Once armed in AUTO, with no MISSION_START."""
    PARAMETERS: dict[str, float]
    RENAMED_PARAMETERS: dict[str, dict[str, float]]
    """More of them, by the release whose names they have."""
    RENAMED_IN: str
    """The release in which its tuning parameters took their present names."""
    ITEM_FORMATS: dict[int, ItemFormat]
    FENCE_BYTES: int
    """The fence's share of a 16 KB store."""
    MODE_COMMANDS: dict[int, str]
    BATTERY_ACTIONS: dict[int, str]
    FENCE_ACTIONS: dict[int, str]
    """These three give the mode that a command, BATT_FS_*_ACT and FENCE_ACTION select."""
    EKF_FAILSAFE_MODE: str | None

    def sitl_model(self, frame: str) -> SitlModel: ...
    def can_arm_in(self, mode: str) -> bool: ...
    def rewinds_on_disarm(self, mode: str) -> bool: ...

    def mode_refusal(self, autopilot: "Autopilot", mode: str) -> str | None:
        """Why it cannot enter this mode now, if it cannot."""

    def after_mission_step(self, autopilot: "Autopilot") -> None:
        """Leave AUTO, if the firmware does at this point of a mission."""

    def disarm_delay_s(self, autopilot: "Autopilot", step_s: float) -> float:
        """How long it stays armed on the ground. Zero is for ever."""


VEHICLES: dict[str, SimulatedVehicle] = {"copter": copter, "plane": plane}


def simulated_vehicle(name: str) -> SimulatedVehicle:
    if not isinstance(name, str) or name not in VEHICLES:
        raise InputError(f"the vehicle must be {' or '.join(VEHICLES)}, not {name!r}")
    return VEHICLES[name]
