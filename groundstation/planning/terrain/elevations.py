"""Elevations held against each other: the targets' own, a model's, and the GPS's."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from groundstation.planning.terrain.hazards import Hazard
from missions.errors import setting
from missions.frame import LocalFrame, distances_m
from missions.plan import Plan
from missions.request import PlanRequest
from missions.target import LatLon, Target
from missions.terrain.ground import Ground
from missions.terrain.local import LocalGround

_FLAT_M = 2.0
"""A column that varies by less may be a placeholder, or a height to fly at."""
_NEAR_SHARE = 0.5
_BEYOND_FLIGHT_M = 100.0
_WELL_SPREAD = 0.05
"""Targets that spread less than this across their length show no slope across it."""

_GPS_ERROR_M = 20.0
"""A GPS's height and SRTM's each err by about half of this."""
_GREATEST_GEOID_M = 110.0
_FEET_PER_M, _SAME_RATIO = 3.281, 0.1
_ROUND_HOME_M, _BUMP_M = 10.0, 4.0


def estimated_home_m(request: PlanRequest) -> float | None:
    """Home's elevation by the targets' own. None where they are flat, zero or absent.

    It is the nearest target's, carried on down the field's slope but never up it.
    """
    targets = [target for target in request.targets if target.elevation_m]
    elevations_m = np.array([target.elevation_m for target in targets])
    if not targets or (relief_m := np.ptp(elevations_m)) < _FLAT_M:
        return None
    xy = LocalFrame(request.home_point).to_local(targets)
    rises_m = elevations_m - elevations_m.mean()
    slope = np.linalg.lstsq(xy - xy.mean(axis=0), rises_m, rcond=_WELL_SPREAD)[0]
    nearest = np.argmin(np.hypot(*xy.T))
    return float(elevations_m[nearest] - np.clip(xy[nearest] @ slope, 0, relief_m))


def targets_near_flight(plan: Plan) -> list[Target]:
    """Those no further from home than it goes, since it crosses their ground on the way."""
    home = plan.request.home_point
    reach_m = distances_m(home, plan.predicted_track).max() + _BEYOND_FLIGHT_M
    is_near = distances_m(home, plan.targets) <= reach_m
    return [target for target, near in zip(plan.targets, is_near, strict=True) if near]


def rising_ground(
    request: PlanRequest, targets: Sequence[Target], gps_m: float | None = None
) -> Iterator[Hazard]:
    """For a flight with no terrain: targets whose stated ground comes near its height.

    The file's datum is unknown, so the GPS's height for home can raise a warning but not lift one.
    """
    if (estimate_m := estimated_home_m(request)) is None:
        return
    homes_m = {"by the targets nearest to it": estimate_m}
    if gps_m is not None:
        homes_m = {"by the aircraft's GPS": gps_m} | homes_m
    tops = [
        (t.elevation_m - request.height_m(t) * _NEAR_SHARE, t) for t in targets if t.elevation_m
    ]
    for source, home_m in homes_m.items():
        if near := [target for top_m, target in tops if top_m > home_m]:
            worst = max(
                near, key=lambda target: (target.elevation_m or 0) - request.height_m(target)
            )
            rise_m, height_m = (worst.elevation_m or 0) - home_m, request.height_m(worst)
            verdict = "is above" if rise_m >= height_m else "comes near"
            detail = (
                f"By the targets' own elevations, the ground {verdict} the flight: at "
                f"{worst.name!r} it is {rise_m:.0f} m above home (about {home_m:.0f} m, {source}), "
                f"and the flight {height_m:g} m."
            )
            clearing = setting("altitude") + f" to {math.ceil(rise_m + height_m)} m"
            advice = "Give " + setting("terrain") + " to follow the ground, or raise " + clearing
            yield Hazard(False, detail, advice + ".")
            return


def gps_against_model(ground: Ground, home: LatLon, gps_m: float) -> Iterator[Hazard]:
    """A home whose GPS height is far from the model's, with the likely causes."""
    model_m = ground.standing_m(home)
    if not abs(off_m := model_m - gps_m) > _GPS_ERROR_M:
        return
    detail = (
        f"The GPS puts home at {gps_m:.0f} m above sea level, and {ground.source} at "
        f"{model_m:.0f} m."
    )
    if any(
        math.isclose(a, b * _FEET_PER_M, rel_tol=_SAME_RATIO)
        for a, b in ((model_m, gps_m), (gps_m, model_m))
    ):
        advice = "That is the ratio of feet to metres: check the model's height unit."
    elif abs(off_m) > _GREATEST_GEOID_M:
        advice = "Unless the model has a datum of its own, it is misplaced or in another unit."
    else:
        advice = "Heights above the ellipsoid differ so everywhere, which is harmless."
        cause = "trees or a roof at home" if off_m > 0 else "lower ground than the aircraft is on"
        way = "lower" if off_m > 0 else "higher"
        advice += f" But if the model shows {cause}, the flight is {abs(off_m):.0f} m {way} than "
        advice += "planned: take off from open ground."
    yield Hazard(False, detail, advice)


def home_on_a_bump(ground: LocalGround, home: complex) -> Iterator[Hazard]:
    """A surface model may show a tree or a roof where the aircraft stands beside or under it."""
    around_m = ground.at(np.asarray(home + _ROUND_HOME_M * np.exp(2j * np.pi * np.arange(16) / 16)))
    if (bump_m := -np.median(around_m)) > _BUMP_M:
        detail = (
            f"In {ground.ground.source} home is {bump_m:.0f} m above the ground round it. If that "
            "is a tree or a roof that the aircraft is not on, the whole flight is that much lower."
        )
        yield Hazard(False, detail, "Put " + setting("start") + " on open ground.")
