"""Set-ups from the parameter files of real aircraft, in ArduPilot's Tools/Frame_params."""

import re
from pathlib import Path

from benchmarks.setups.catalogue import Setup

_LINE = re.compile(r"([A-Z0-9_]{1,16})[,\s]+(-?[\d.]+(?:e-?\d+)?)\s*(?:#.*)?")
# How it navigates carries over. Wiring, calibration and rate gains belong to the real airframe.
_CARRIES_OVER = re.compile(
    r"WP|RTL_|LAND_|TKOFF_|FENCE_|FS_|MIS_|AVOID_|OA_|PILOT_|ANGLE_MAX|DISARM_|AUTO_OPTIONS"
    r"|PSC_(?!ACCZ)|ATC_(ACCEL|RATE|SLEW|INPUT)|TECS_|NAVL1_|AIRSPEED_|ARSPD_(USE|FBW)|TRIM_THR"
    r"|THR_(MAX|SLEW|FAILSAFE)|ROLL_LIMIT|PTCH_LIM|LIM_|RLL2SRV_(TCONST|RMAX)|STICK_|THROTTLE_"
    r"|STALL_|FLIGHT_OPTIONS|MIN_GROUND|ALT_"
)


def frame_setups(folder: Path, vehicle: str) -> dict[str, Setup]:
    """Those for this vehicle, each once. Helicopters, QuadPlanes and boats are passed over."""
    found: dict[str, Setup] = {}
    for path in sorted(folder.rglob("*.par*m")):
        lines = (_LINE.fullmatch(line.strip()) for line in path.read_text().splitlines())
        every = {line[1]: float(line[2]) for line in lines if line}
        setup = {name: value for name, value in every.items() if _CARRIES_OVER.match(name)}
        if _vehicle_of(every) == vehicle and setup and setup not in found.values():
            found[path.stem] = setup
    return found


def _vehicle_of(parameters: Setup) -> str | None:
    def has(*prefixes: str) -> bool:
        return any(name.startswith(prefixes) for name in parameters)

    if has("Q_", "H_", "ATC_STR", "CRUISE_SPEED"):
        return None
    return "plane" if has("TECS_", "RLL2SRV") else "copter" if has("ATC_RAT_") else None
