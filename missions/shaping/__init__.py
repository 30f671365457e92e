"""From a Dubins path to the mission items that make ArduPilot fly it.

`missions.shaping.build` does the work. Importing it brings numba.
"""

from pathlib import Path

from missions.frame import bearing_deg
from missions.items import Command
from missions.plan import Plan
from missions.vehicles import DEFAULT_VEHICLE, Vehicle
from solver.cache import cache_folder, fingerprint


def is_compiled(vehicle: Vehicle = DEFAULT_VEHICLE) -> bool:
    """Whether `build_mission` can start without compiling first. Does not import numba."""
    folder = cache_folder()
    model = fingerprint(Path(__file__).parents[1] / "tracking")
    kernels = (
        f"dynamics.{vehicle}_{model}",
        "cross_track.pass_checkpoints",
        "banded.factor_and_solve",
    )
    return folder is not None and all(any(folder.glob(f"*/{name}-*.nbc")) for name in kernels)


def takeoff_heading_deg(plan: Plan) -> float:
    """The way that a plane is meant to face on the ground. North for a copter."""
    for item in plan.items[1:]:
        if item.command == Command.TAKEOFF and item.has_position:
            return round(bearing_deg(plan.items[0], item), 1) % 360
    return 0.0
