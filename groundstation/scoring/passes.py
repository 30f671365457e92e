"""How near the track has come to each target."""

from dataclasses import replace

import numpy as np

from groundstation.results import Outcome, TargetResult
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
        self._nearest_s = np.zeros(len(self.xy))

    def add(self, step: Step, time_s: float) -> None:
        distances, nearest = step.approaches(self.xy)
        closer = distances < self._miss_m
        self._miss_m[closer] = distances[closer]
        self._nearest[closer] = nearest[closer]
        self._nearest_s[closer] = time_s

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
        if outcome not in ("collected", "missed"):
            return result
        return replace(
            result,
            miss_m=max(0.0, float(self._miss_m[index] - self._sensing_m[index])),
            nearest=self._frame.place(*self._nearest[index]),
            time_s=float(self._nearest_s[index]),
        )
