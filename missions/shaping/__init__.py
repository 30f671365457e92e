"""From a Dubins path to the mission items that make ArduPilot fly it."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from missions.frame import LocalFrame, bearing_deg
from missions.items import Command
from missions.shaping.mission import Connect, Mission
from solver.cache import cache_folder, fingerprint

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from missions.aircraft import Vehicle
    from missions.plan import Plan
    from missions.request import PlanRequest

__all__ = ["Mission", "build_mission", "is_compiled", "takeoff_heading_deg"]


def build_mission(
    request: PlanRequest,
    frame: LocalFrame,
    poses: ArrayLike,
    visit_rows: Sequence[int],
    connect: Connect | None = None,
) -> Mission:
    """The mission that flies the Dubins path through `poses`, and what the model predicts of it.

    `frame` is centred on the start, and `visit_rows` are the rows of `poses` that are targets.
    Where there are zones, `connect` routes the legs that are added before and after the path.
    """
    from missions.shaping.build import build

    return build(request, frame, poses, visit_rows, connect)


def is_compiled(vehicle: Vehicle = "copter") -> bool:
    """Whether `build_mission` can start without compiling first. Does not import numba."""
    folder = cache_folder()
    model = fingerprint(Path(__file__).parents[1] / "tracking")
    kernels = (f"{vehicle}.fly_{model}", "gates.pass_gates", "banded.factor_and_solve")
    return folder is not None and all(any(folder.glob(f"*/{name}-*.nbc")) for name in kernels)


def takeoff_heading_deg(plan: Plan) -> float:
    """The way that a plane is meant to face on the ground. North for a copter."""
    for item in plan.items[1:]:
        if item.command == Command.TAKEOFF and item.has_position:
            return round(bearing_deg(plan.items[0], item), 1) % 360
    return 0.0
