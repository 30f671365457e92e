"""A problem, checked and reduced to the points that matter."""

import math
import operator
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from solver.arrays import Flags, Floats, Indices
from solver.errors import SolverError
from solver.tour import Tour

if TYPE_CHECKING:
    from solver.airspace import Airspace
    from solver.kernels.gates import Roadmap

MAX_TARGETS = 20_000
_LARGEST = 1e15
"""The search squares lengths in single precision."""


@dataclass(frozen=True, eq=False)
class Problem:
    """Point 0 is the start and point 1 the end, even where the caller gave one point for both."""

    source: Indices
    """The caller's index of each point."""
    xy: Floats
    rewards: Floats
    radii: Floats
    required: Flags
    budget: float
    rho: float
    start_heading: float | None
    end_heading: float | None
    airspace: "Airspace | None" = None
    roadmap: "Roadmap | None" = None
    hints: Floats | None = None
    """For each point, the pose that an earlier tour gave it, or NaN."""

    def __len__(self) -> int:
        return len(self.source)

    def only(self, kept: Flags) -> Self:
        """The same problem with the start, the end and these points."""
        kept = kept | (np.arange(len(self)) < 2)
        names = ("source", "xy", "rewards", "radii", "required")
        hints = None if self.hints is None else self.hints[kept]
        return replace(self, hints=hints, **{name: getattr(self, name)[kept] for name in names})

    def hinted_by(self, tour: Tour) -> Self:
        """The same problem, with an earlier tour's poses wherever they are still allowed."""
        poses = tour.poses[tour.stops]
        by_source = dict(zip(tour.order.tolist(), poses, strict=True))
        hints = np.array([by_source.get(index, [np.nan] * 3) for index in self.source.tolist()])
        hints[:2] = poses[[0, -1]]
        rounding = _rounding(self.radii, self.xy) * (self.radii > 0)
        astray = ~(np.hypot(*(hints[:, :2] - self.xy).T) <= self.radii + rounding / 2)
        hints[astray, :2] = self.xy[astray]
        for end, fixed in enumerate((self.start_heading, self.end_heading)):
            hints[end, 2] = hints[end, 2] if fixed is None else fixed
        return replace(self, hints=hints)

    def within(self, airspace: "Airspace | None") -> Self:
        """The same problem among zones."""
        if not airspace:
            return self
        centre = self.xy[:2].mean(axis=0)
        field = float(np.hypot(*(self.xy - centre).T).max())
        reach = max(min(self.budget / 2, 4 * field), math.dist(*self.xy[:2])) + 8 * self.rho
        roadmap = airspace.roadmaps.covering(self.rho, centre, reach)
        return replace(self, airspace=airspace, roadmap=roadmap)

    def least_solo_lengths(self) -> Floats:
        """No path that visits a point is shorter than its entry here."""
        there, back = (np.hypot(*(self.xy - self.xy[end]).T) for end in (0, 1))
        return (there + back - 2 * self.radii) * (1 - 1e-12)

    @property
    def turnable(self) -> Flags:
        """For each point, whether its heading is there to be chosen."""
        turnable = np.full(len(self), self.rho > 0)
        turnable[:2] &= [self.start_heading is None, self.end_heading is None]
        return turnable

    @property
    def is_closed(self) -> bool:
        return bool((self.xy[0] == self.xy[1]).all())

    @property
    def bearing(self) -> float:
        """From the start to the end."""
        east, north = self.xy[1] - self.xy[0]
        return math.atan2(north, east)


def checked_problem(
    xy: ArrayLike,
    rewards: ArrayLike | None,
    budget: float,
    rho: float,
    start: int,
    end: int,
    radius: ArrayLike,
    required: Iterable[int],
    *,
    start_heading: float | None,
    end_heading: float | None,
) -> Problem:
    points = _numbers("xy", xy)
    if points.ndim != 2 or points.shape[1] != 2 or len(points) == 0:
        raise SolverError(f"xy must be rows of x and y, not of shape {points.shape}")
    count = len(points)
    if count > MAX_TARGETS + 2:
        raise SolverError(f"{count:,} points are too many: the limit is {MAX_TARGETS:,} targets")
    _require_all(
        "coordinate", points, np.abs(points) <= _LARGEST, f"finite and within {_LARGEST:g}"
    )
    prizes = _one_each("reward", np.zeros(count) if rewards is None else rewards, count)
    radii = _numbers("radius", radius)
    radii = _one_each("radius", np.full(count, radii) if radii.ndim == 0 else radii, count)
    ends = [checked_index("the start", start, count), checked_index("the end", end, count)]
    needed = np.zeros(count, bool)
    needed[[checked_index("a required point", index, count) for index in required]] = True
    if not_negative("the turning radius", rho) > _LARGEST:
        raise SolverError(f"the turning radius must be within {_LARGEST:g}, not {rho:g}")

    source = np.concatenate([ends, np.delete(np.arange(count), ends)]).astype(np.int64)
    is_target = np.arange(len(source)) >= 2
    return Problem(
        source=source,
        xy=points[source],
        rewards=prizes[source] * is_target,
        radii=np.clip(radii - _rounding(radii, points), 0, 4 * _LARGEST)[source] * is_target,
        required=needed[source] & is_target,
        budget=not_negative("the budget", budget),
        rho=float(rho),
        start_heading=_heading("the start heading", start_heading),
        end_heading=_heading("the end heading", end_heading),
    )


def checked_index(name: str, index: Any, count: int) -> int:
    # True would otherwise be read as point 1, where the caller meant a mask.
    if isinstance(index, bool | np.bool_) or not 0 <= whole_number(name, index) < count:
        raise SolverError(f"{name} must be an index from 0 to {count - 1}, not {index}")
    return int(index)


def whole_number(name: str, value: Any, least: float = -math.inf) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise SolverError(f"{name} must be a whole number, not {value!r}") from None
    if number < least:
        raise SolverError(f"{name} must be {least} or more, not {number}")
    return number


def not_negative(name: str, value: Any) -> float:
    number = _number(name, value)
    if number < 0:
        raise SolverError(f"{name} must be zero or more, not {number:g}")
    return number


def _rounding(radii: Floats, points: Floats) -> Floats:
    """Radii are taken this much smaller, so that no pose on a rim is rounded out of its circle."""
    return 2e-15 * (radii + np.abs(points).sum(axis=1))


def _heading(name: str, value: float | None) -> float | None:
    if value is None:
        return None
    heading = _number(name, value)
    return heading if abs(heading) <= math.tau else math.remainder(heading, math.tau)


def _number(name: str, value: Any) -> float:
    number = _numbers(name, value)
    if number.ndim or not np.isfinite(number):
        raise SolverError(f"{name} must be a finite number, not {value}")
    return float(number)


def _numbers(name: str, values: Any) -> Floats:
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise SolverError(f"{name} must be numeric: {error}") from None


def _one_each(name: str, values: ArrayLike, count: int) -> Floats:
    numbers = _numbers(name, values)
    if numbers.shape != (count,):
        raise SolverError(f"each of the {count} points needs one {name}, not shape {numbers.shape}")
    _require_all(name, numbers, (numbers >= 0) & (numbers < 1e300), "finite and not negative")
    return numbers


def _require_all(name: str, values: Floats, sound: Flags, rule: str) -> None:
    if not sound.all():
        where = tuple(np.argwhere(~sound)[0])
        raise SolverError(
            f"every {name} must be {rule}, but point {where[0]} has {values[where]:g}"
        )
