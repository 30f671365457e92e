"""What shaping gives back."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from missions.frame import Floats
from missions.items import MissionItem
from missions.plan import Timing

Connect = Callable[[Any, Any, float], Floats | None]
"""Poses that lead from one pose to another round the zones, at a radius; None if none do."""


@dataclass(frozen=True, eq=False)
class FlownPath:
    """The route as a loose mission is predicted to fly it, which is then the plan's path."""

    xy: Floats
    length_m: float
    visit_distances_m: Floats
    visit_poses: Floats
    """Rows of x, y and heading. Each is the nearest to the path within the sensing radius."""


@dataclass(frozen=True, eq=False)
class Mission:
    items: tuple[MissionItem, ...]
    route_items: tuple[int, int]
    """The first and the last item that fly the path."""
    visit_items: tuple[int, ...]
    """For each target, the item that the aircraft is flying towards as it passes."""
    visit_miss_m: tuple[float, ...]
    visit_times_s: tuple[float, ...]
    """From take-off."""
    timing: Timing
    entry_m: float
    """Flown between take-off and the start of the path."""
    exit_m: float
    """Flown after the end of the path."""
    track_xy: Floats
    """The predicted track in the local frame, from take-off to the finish."""
    cross_track_m: float
    """The predicted worst, over the whole path."""
    track_heights_m: tuple[float, ...] = ()
    """Above home, at each point of the track."""
    heights: tuple[tuple[float, float], ...] = ()
    """Distances along the path, each with the height predicted. Empty for a level route."""
    speeds: tuple[tuple[float, float], ...] = ()
    """Distances along the path, each with the mean speed to the next. Empty for a constant one."""
    visit_speeds_mps: tuple[float, ...] = ()
    flown: FlownPath | None = None
    """None where the track keeps to the route that was given."""
    items_wanted: int = 0
    """Where the item limit has loosened the mission, the number that it would take otherwise."""
    warnings: tuple[str, ...] = ()
