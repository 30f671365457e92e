"""Checks on the caller's arguments. Each refusal names its cause."""

import math
import operator
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solver.arrays import Flags, Floats
from solver.errors import SolverError
from solver.parameters import SearchParameters
from solver.problem.model import Problem, radius_rounding

MAX_TARGETS = 20_000
_LARGEST = 1e15
"""The largest length: the search squares them in single precision."""
_RANGES = {"probability": (0, 1), "share": (0.001, 0.999)}
"""The range of a parameter, by the last word of its name."""


def checked_problem(
    xy: ArrayLike,
    rewards: ArrayLike | None,
    budget: float,
    rho: float,
    ends: tuple[int, int] = (0, 1),
    headings: tuple[float | None, float | None] = (None, None),
    radius: ArrayLike = 0.0,
    required: Iterable[int] = (),
) -> Problem:
    points = _numbers("xy", xy)
    if points.ndim != 2 or points.shape[1] != 2 or len(points) == 0:
        raise SolverError(f"xy must be rows of x and y, not of shape {points.shape}")
    count = len(points)
    if count > MAX_TARGETS + 2:
        raise SolverError(f"{count:,} points are too many: the limit is {MAX_TARGETS:,} targets")
    bounded = np.abs(points) <= _LARGEST
    _require_all("coordinate", points, bounded, f"finite and within {_LARGEST:g}")
    prizes = _one_each("reward", np.zeros(count) if rewards is None else rewards, count)
    radii = _numbers("radius", radius)
    radii = _one_each("radius", np.full(count, radii) if radii.ndim == 0 else radii, count)
    ends = checked_index("the start", ends[0], count), checked_index("the end", ends[1], count)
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
        radii=np.clip(radii - radius_rounding(radii, points), 0, 4 * _LARGEST)[source] * is_target,
        required=needed[source] & is_target,
        budget=not_negative("the budget", budget),
        rho=float(rho),
        start_heading=_heading("the start heading", headings[0]),
        end_heading=_heading("the end heading", headings[1]),
    )


def checked_parameters(given: SearchParameters) -> SearchParameters:
    """Parameters in range, as kernels check no bounds, and of the types they were compiled for."""
    if not isinstance(given, SearchParameters):
        raise SolverError(f"the parameters must be a SearchParameters, not {given!r}")
    numbers: dict[str, Any] = given._asdict()
    for name, default in given._field_defaults.items():
        least, most = _RANGES.get(name.rpartition("_")[2], (1e-6, 1e4))
        number = numbers[name]
        number = whole_number(name, number, 1) if type(default) is int else _number(name, number)
        if not least <= number <= most:
            raise SolverError(f"{name} must be from {least:g} to {most:g}, not {number}")
        numbers[name] = number
    return SearchParameters(**numbers)


def checked_index(name: str, index: Any, count: int) -> int:
    # True would otherwise be read as point 1, where the caller meant a mask.
    if isinstance(index, bool | np.bool_) or not 0 <= whole_number(name, index) < count:
        raise SolverError(f"{name} must be an index from 0 to {count - 1}, not {index}")
    return int(index)


def whole_number(name: str, value: Any, least: float = -math.inf, most: float = math.inf) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise SolverError(f"{name} must be a whole number, not {value!r}") from None
    if number < least:
        raise SolverError(f"{name} must be {least} or more, not {number}")
    if number > most:
        raise SolverError(f"{name} must be at most {most}, not {number}")
    return number


def not_negative(name: str, value: Any) -> float:
    number = _number(name, value)
    if number < 0:
        raise SolverError(f"{name} must be zero or more, not {number:g}")
    return number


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
        at = tuple(np.argwhere(~sound)[0])
        raise SolverError(f"every {name} must be {rule}, but point {at[0]} has {values[at]:g}")
