"""How near the track has come to each target."""

from dataclasses import replace

import numpy as np

from groundstation.results import Outcome, TargetResult, TrackPoint
from groundstation.scoring.steps import Step
from missions.frame import LocalFrame
from missions.plan import Plan, Visit


class Passes:
    def __init__(self, plan: Plan, frame: LocalFrame) -> None:
        self._targets, self._frame = plan.targets, frame
        self.xy = frame.to_local(plan.targets)
        request = plan.request
        self._sensing_m = np.array([request.sensing_m(target) for target in plan.targets])
        counts = np.array([not target.excluded for target in plan.targets])
        self._within_m = np.where(counts, self._sensing_m + request.capture_m, -1.0)
        self._miss_m = np.full(len(self.xy), np.inf)
        self._nearest = np.zeros_like(self.xy)
        self._passed = np.empty(len(self.xy), dtype=object)

    def add(self, step: Step, end: TrackPoint) -> None:
        distances, nearest = step.approaches(self.xy)
        closer = distances < self._miss_m
        self._miss_m[closer] = distances[closer]
        self._nearest[closer] = nearest[closer]
        self._passed[closer] = end

    def collected(self) -> set[int]:
        return set(np.flatnonzero(self._miss_m <= self._within_m).tolist())

    def reward(self) -> float:
        return float(sum(self._targets[index].reward for index in sorted(self.collected())))

    def result(self, index: int, outcome: Outcome, visit: Visit | None = None) -> TargetResult:
        result = TargetResult(
            index,
            self._targets[index],
            outcome,
            planned=visit is not None,
            predicted_miss_m=visit.predicted_miss_m if visit else None,
        )
        point: TrackPoint | None = self._passed[index]
        if outcome not in ("collected", "missed") or point is None:
            return result
        return replace(
            result,
            miss_m=max(0.0, float(self._miss_m[index] - self._sensing_m[index])),
            nearest=self._frame.place(*self._nearest[index]),
            time_s=point.time_s,
            above_home_m=point.altitude_m,
            above_ground_m=None if point.ground_m is None else point.altitude_m - point.ground_m,
        )
