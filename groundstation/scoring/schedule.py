"""What a plan expects at each distance along its path: a height, a speed and a time."""

import numpy as np

from missions.frame import Floats
from missions.plan import Plan
from missions.tuning import full_tuning

_CRAWL_MPS = 0.3
"""The least speed that is counted on, so that a stop does not take for ever."""


class Schedule:
    def __init__(self, plan: Plan) -> None:
        aircraft, course, timing = plan.request.aircraft, plan.course, plan.timing
        heights_at, heights = np.transpose(course.heights) - [[course.route_start_m], [0]]
        speeds_at, speeds = np.transpose(course.speeds) - [[course.route_start_m], [0]]
        self.varies = bool(plan.heights or plan.speeds)
        self._along_m = along = np.unique(
            np.concatenate([[0, plan.length_m], heights_at, speeds_at]).clip(0, plan.length_m)
        )
        self._heights_m = np.interp(along, heights_at, heights)
        self._slopes = np.append(np.diff(self._heights_m) / np.diff(along), 0.0)
        self._speeds_mps = speeds[np.searchsorted(speeds_at[1:], along, side="right")]
        if aircraft.kind.hovers and not plan.speeds:
            # A copter keeps to its slope, and slows where it cannot climb or descend any faster.
            tuning = full_tuning(aircraft)
            rates = np.where(self._slopes > 0, tuning["climb_speed"], tuning["descent_speed"])
            self._speeds_mps = np.minimum(self._speeds_mps, rates / abs(self._slopes).clip(1e-9))
        legs_s = np.diff(along) / self._speeds_mps[:-1].clip(_CRAWL_MPS)
        self._paced_s = np.append(0.0, np.cumsum(legs_s))
        self.pace = min(1.0, float(legs_s.sum()) / timing.route_s) if timing.route_s else 1.0
        """The share of its speeds that the plan keeps: less where it slows at plain waypoints."""

        visits_m = [0.0, *(visit.distance_m for visit in plan.route), plan.length_m]
        before_s = timing.before_route_s
        self._marks_paced_s = np.interp(visits_m, along, self._paced_s)
        self._marks_s = np.array(
            [0.0, *(visit.predicted_time_s - before_s for visit in plan.route), timing.route_s]
        )

    def height_m(self, along_m: float) -> float:
        return float(np.interp(along_m, self._along_m, self._heights_m))

    def slope(self, along_m: float) -> float:
        return float(self._slopes[self._leg(along_m)])

    def speed_mps(self, along_m: float) -> float:
        return float(self._speeds_mps[self._leg(along_m)])

    def heights_m(self, along_m: float, within_s: float) -> tuple[float, float]:
        """The least and the greatest, from so long before this place to so long after it."""
        low_m, high_m = self.after(along_m, -within_s), self.after(along_m, within_s)
        between = self._heights_m[self._leg(low_m) + 1 : self._leg(high_m) + 1]
        return _extremes(np.append(between, [self.height_m(low_m), self.height_m(high_m)]))

    def speeds_mps(self, along_m: float, within_s: float) -> tuple[float, float]:
        """As `heights_m`."""
        first, last = (self._leg(self.after(along_m, by_s)) for by_s in (-within_s, within_s))
        return _extremes(self._speeds_mps[first : last + 1])

    def paced_s(self, along_m: float) -> float:
        """The time from the start of the path, at the planned speeds."""
        return float(np.interp(along_m, self._along_m, self._paced_s))

    def after(self, along_m: float, duration_s: float) -> float:
        """Where the planned speeds take the aircraft from here."""
        return float(np.interp(self.paced_s(along_m) + duration_s, self._paced_s, self._along_m))

    def predicted_s(self, along_m: float) -> float:
        """When the flight model has the aircraft here, from the start of the path."""
        return float(np.interp(self.paced_s(along_m), self._marks_paced_s, self._marks_s))

    def par_s(self, along_m: float) -> float:
        """The time that a flight's pace is measured against: length over speed, if that is one."""
        return self.predicted_s(along_m) if self.varies else self.paced_s(along_m)

    def _leg(self, along_m: float) -> int:
        return int(np.searchsorted(self._along_m[1:], along_m, side="right"))


def _extremes(values: Floats) -> tuple[float, float]:
    return float(values.min()), float(values.max())
