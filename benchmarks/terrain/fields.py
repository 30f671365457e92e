"""The aircraft, and the rule that picks their fields from the tiles."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import count

import numpy as np

from benchmarks.terrain.tile import Tile
from groundstation.planning import make_plan
from groundstation.planning.reach import with_terrain
from missions.aircraft import Aircraft, Wind
from missions.errors import InputError
from missions.frame import Floats, LocalFrame, Points
from missions.plan import Plan
from missions.request import Budget, Finish, MissionOptions, PlanRequest, SearchOptions
from missions.target import LatLon, Target

_TARGETS, _BUDGET_SIDES, _ITERATIONS = 20, 3.5, 20_000
_SLOPE_OVER_M = 20.0


@dataclass(frozen=True)
class Landscape:
    """The side of a square field, and what the route over it must meet."""

    side_m: float
    relief_m: tuple[float, float]
    """The least and the most."""
    least_slope: float = 0.0


@dataclass(frozen=True)
class HillCase:
    title: str
    aircraft: Aircraft
    landscape: Landscape
    wind_mps: float = 0.0
    hilltop: bool = False
    """Home is the highest place of the field, and not one taken at random."""
    heights_m: tuple[float, ...] = ()
    """Each target takes one of these."""
    ends_away: bool = False
    finish: Finish | None = None
    tuning: dict[str, float] = field(default_factory=dict)


_HEXA = HillCase(
    "hexarotor, 7 m/s, 30 m", Aircraft(7.0, 2.5, 30.0), Landscape(500.0, (100, math.inf), 0.5)
)
_PLANE = HillCase(
    "plane, 22 m/s, 100 m", Aircraft(22.0, 6.0, 100.0, "plane"), Landscape(4e3, (250, 500))
)

CASES = {
    "hexa": _HEXA,
    "plane": _PLANE,
    "plane-mountains": replace(
        _PLANE, title="plane, in mountains", landscape=Landscape(4e3, (500, math.inf))
    ),
    "hexa-limits": replace(
        _HEXA,
        title="hexarotor, 1.5 m/s up, 3 down",
        tuning={"climb_speed": 1.5, "descent_speed": 3},
    ),
    "hexa-varying": replace(
        _HEXA, title="hexarotor, up to 10 m/s", aircraft=Aircraft(10, 2.5, 30, max_speed_mps=10)
    ),
    "hexa-wind": replace(_HEXA, title="hexarotor, 4 m/s wind", wind_mps=4.0),
    "hexa-hilltop": replace(_HEXA, title="hexarotor, home on top", hilltop=True),
    "hexa-heights": replace(_HEXA, title="hexarotor, 10 to 50 m", heights_m=(10.0, 30.0, 50.0)),
    "hexa-return": replace(_HEXA, title="hexarotor, led home", ends_away=True, finish="return"),
    "hexa-landing": replace(_HEXA, title="hexarotor, landing away", ends_away=True),
    "plane-limits": replace(
        _PLANE, title="plane, 3 m/s up, 2.5 down", tuning={"climb_speed": 3, "descent_speed": 2.5}
    ),
    "plane-wind": replace(_PLANE, title="plane, 6 m/s wind", wind_mps=6.0),
    "plane-hilltop": replace(_PLANE, title="plane, home on top", hilltop=True),
    "plane-heights": replace(_PLANE, title="plane, 70 to 130 m", heights_m=(70.0, 100.0, 130.0)),
    "plane-landing": replace(_PLANE, title="plane, landing away", ends_away=True, finish="land"),
}


def elevations_m(tile: Tile, frame: LocalFrame, points: Points) -> Floats:
    return tile.elevations_m(*frame.degrees(points))


def relief_and_slope(tile: Tile, plan: Plan) -> tuple[float, float]:
    """Of the ground under the route."""
    course = plan.course
    points, _ = course.route.at(np.arange(0, plan.length_m, _SLOPE_OVER_M))
    ground = elevations_m(tile, course.frame, points)
    return float(np.ptp(ground)), float(np.abs(np.diff(ground)).max() / _SLOPE_OVER_M)


def hill_plan(case: HillCase, tiles: Sequence[Tile], seed: int) -> tuple[Tile, Plan, int]:
    """The first random field whose route meets the landscape, and how many were refused before.

    The tiles take turns by seed. Only a plane's runway that the ground blocks may be refused.
    """
    tile, wanted, refused = tiles[seed % len(tiles)], case.landscape, 0
    for draw in count():
        request = _random_request(case, tile, np.random.default_rng([seed, draw]))
        if request is None:
            continue
        try:
            plan = make_plan(with_terrain(request, tile.path))
        except InputError as error:
            if "the ground blocks" not in str(error):
                raise
            refused += 1
            continue
        relief_m, slope = relief_and_slope(tile, plan)
        if wanted.relief_m[0] <= relief_m <= wanted.relief_m[1] and slope >= wanted.least_slope:
            break
    return tile, plan, refused


def _random_request(case: HillCase, tile: Tile, random: np.random.Generator) -> PlanRequest | None:
    """None where the targets' own ground has the wrong relief, and is not worth planning."""
    north, east = random.uniform(0.15, 0.85, 2)
    frame, wanted = LocalFrame(LatLon(tile.south + north, tile.west + east)), case.landscape
    xy = random.uniform(-0.5, 0.5, (_TARGETS + 2, 2)) * wanted.side_m
    ground = elevations_m(tile, frame, xy @ np.array([1, 1j]))
    if not wanted.relief_m[0] <= np.ptp(ground) <= wanted.relief_m[1]:
        return None
    if case.hilltop:
        xy = np.roll(xy, -int(ground.argmax()), axis=0)
    start, end, *places = frame.to_places(xy)
    heights = random.choice(case.heights_m or [math.nan], _TARGETS).tolist()
    targets = tuple(
        Target(
            f"T{number}",
            place.lat,
            place.lon,
            float(random.integers(1, 10)),
            height_m=height if case.heights_m else None,
        )
        for number, (place, height) in enumerate(zip(places, heights, strict=True), 1)
    )
    return PlanRequest(
        targets,
        start,
        replace(case.aircraft, tuning=case.tuning),
        Budget(_BUDGET_SIDES * wanted.side_m),
        end=end if case.ends_away else None,
        wind=Wind(case.wind_mps, random.uniform(0, 360)),
        mission=MissionOptions(finish=case.finish),
        search=SearchOptions(iterations=_ITERATIONS, threads=1),
    )
