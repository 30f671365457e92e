"""What the autopilot keeps through a reboot."""

from dataclasses import dataclass, field
from typing import Literal

from mavlink_io.vehicles import FIRMWARES
from missions.aircraft import Vehicle
from missions.items import MissionItem
from missions.tuning import settings
from sitl.vehicles import simulated_vehicle

Naming = Literal["4.6", "4.7"]

_SHARED = {
    "FORMAT_VERSION": 120,
    "BATT_MONITOR": 4,
    "BATT_CAPACITY": 200_000,
    "BATT_LOW_MAH": 0,
    "BATT_CRT_MAH": 0,
    "BATT_LOW_VOLT": 10.5,
    "BATT_CRT_VOLT": 0,
    "BATT_FS_CRT_ACT": 0,
    "FENCE_ENABLE": 0,
    "FENCE_AUTOENABLE": 0,
    "FENCE_ACTION": 1,
    "FENCE_ALT_MAX": 100,
    "FENCE_ALT_MIN": -10,
    "FENCE_RADIUS": 300,
    "FENCE_MARGIN": 2,
    "MIS_RESTART": 0,
    "RALLY_TOTAL": 0,
    "RC_OPTIONS": 32,
    "EK3_SRC1_POSXY": 3,
    "EK3_SRC1_POSZ": 1,
    "CAM1_TYPE": 5,
    **dict.fromkeys(("AFS_ENABLE", "AVD_ENABLE", "SCR_ENABLE", "BATT2_MONITOR"), 0),
    "CAM1_INTRVAL_MIN": 0,
    "RCMAP_ROLL": 1,
    "RCMAP_PITCH": 2,
    "RCMAP_THROTTLE": 3,
    **{
        f"RC{channel}_{part}": value
        for channel in range(1, 5)
        for part, value in {"MIN": 1000, "MAX": 2000, "TRIM": 1500, "DZ": 30, "REVERSED": 0}.items()
    },
}
_RENAMED = {
    "4.6": {"SYSID_MYGCS": 255, "ARMING_CHECK": 1},
    "4.7": {"MAV_GCS_SYSID": 255, "ARMING_SKIPCHK": 0},
}


@dataclass
class Eeprom:
    """The stored parameters, mission and fence. `capacity` counts mission items."""

    parameters: dict[str, float]
    capacity: int
    mission: list[MissionItem] = field(default_factory=list)
    fence: list[MissionItem] = field(default_factory=list)


def stock_parameters(
    vehicle: Vehicle, naming: Naming, tuning: dict[str, float]
) -> dict[str, float]:
    """The parameters that the simulator obeys or that a ground station checks. `tuning` is SI."""
    kind = simulated_vehicle(vehicle)
    parameters: dict[str, float] = {**_SHARED, **kind.PARAMETERS, **_RENAMED[naming]}
    parameters |= kind.RENAMED_PARAMETERS[naming]
    parameters |= FIRMWARES[vehicle].STICK_OPTIONS
    for setting in settings(vehicle):
        name, to_si = setting.spellings[-1 if naming < kind.RENAMED_IN else 0]
        parameters[name] = tuning[setting.key] / to_si
    return parameters
