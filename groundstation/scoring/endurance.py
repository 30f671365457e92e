"""Whether the rest of the route will fit the time and the battery that are left."""

from collections import deque

from groundstation.scoring.progress import RouteProgress
from groundstation.wording import clock
from missions.request import Budget

LEAST_BATTERY_RESERVE = 0.1

# Slack before a flight is called late, so that one that is on plan raises no alarm.
_LATE_SHARE = 0.02
_DRAIN_WINDOW = 12
_LEAST_DROPS = 3
_LEAST_PRIOR_S, _PRIOR_SHARE = 30.0, 0.5


class BatteryDrain:
    """The recent rate of discharge, timed between the moments when the percentage falls."""

    def __init__(self) -> None:
        self._fraction: float | None = None
        self._drops: deque[tuple[float, float]] = deque(maxlen=_DRAIN_WINDOW)

    def update(self, time_s: float, fraction: float | None) -> None:
        if fraction is None or self._fraction is None or fraction > self._fraction + 0.05:
            self._drops.clear()
        elif fraction < (self._drops[-1][1] if self._drops else self._fraction):
            self._drops.append((time_s, fraction))
        self._fraction = fraction

    def seconds_left(self, reserve: float) -> float | None:
        """Until the reserve is reached. None until there is enough to go on."""
        if self._fraction is None or len(self._drops) < _LEAST_DROPS:
            return None
        (first_s, first), (last_s, last) = self._drops[0], self._drops[-1]
        usable = self._fraction - max(reserve, LEAST_BATTERY_RESERVE)
        return max(0.0, usable * (last_s - first_s) / (first - last))


def seconds_needed(route: RouteProgress, elapsed_s: float) -> float:
    """To fly the rest and land, at the pace kept so far. `elapsed_s` is on this plan alone."""
    timing = route.plan.timing
    after_s = timing.after_route_s
    if not route.started:
        return max(0.0, timing.before_route_s - elapsed_s) + timing.route_s + after_s
    done_s = route.predicted_s()
    # A few slow seconds say little of the rest, so the plan's own pace has a weight too.
    prior_s = max(_LEAST_PRIOR_S, timing.route_s * _PRIOR_SHARE)
    pace = max(1.0, (route.flown_s + prior_s) / (done_s + prior_s))
    return (timing.route_s - done_s) * pace + after_s


def shortfall(budget: Budget, left: float, needed_s: float, battery_s: float | None) -> str | None:
    needs = f"The rest of the route needs {clock(needed_s)}"
    if battery_s is not None and needed_s > battery_s:
        return f"{needs}, but the battery reaches its reserve in {clock(battery_s)}."
    if budget.time_s is not None and needed_s > left + _LATE_SHARE * budget.usable:
        return f"{needs}, but {clock(max(left, 0))} of the budget is left."
    return None
