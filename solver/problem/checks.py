"""Checks on the caller's arguments. Each refusal names its cause."""

import math
import operator
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solver.arrays import Flags, Floats
from solver.errors import SolverError
from solver.motion import HeightGrid, Motion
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
    radii = _one_or_each("radius", radius, count)
    ends = checked_index("the start", ends[0], count), checked_index("the end", ends[1], count)
    needed = np.zeros(count, bool)
    needed[[checked_index("a required point", index, count) for index in required]] = True
    if not_negative("the turning radius", rho) > _LARGEST:
        raise SolverError(f"the turning radius must be within {_LARGEST:g}, not {rho:g}")

    source = np.concatenate([ends, np.delete(np.arange(count), ends)]).astype(np.int64)
    is_target = np.arange(len(source)) >= 2
    unused = np.zeros(len(source))
    return Problem(
        source=source,
        xy=points[source],
        rewards=prizes[source] * is_target,
        radii=np.clip(radii - radius_rounding(radii, points), 0, 4 * _LARGEST)[source] * is_target,
        required=needed[source] & is_target,
        loads=unused,
        limits=unused,
        dwell=unused,
        heights=unused,
        capacity=math.inf,
        budget=not_negative("the budget", budget),
        rho=float(rho),
        start_heading=_heading("the start heading", headings[0]),
        end_heading=_heading("the end heading", headings[1]),
    )


def with_loads(problem: Problem, loads: ArrayLike | None, capacity: float | None) -> Problem:
    """A problem of all the caller's points, with a second budget."""
    if (loads is None) != (capacity is None):
        raise SolverError("loads and a capacity go together: give both, or neither")
    if loads is None:
        return problem
    each, capacity = _at_targets(problem, "load", loads), not_negative("the capacity", capacity)
    allowed = capacity * (1 + 1e-12)  # Ten loads of 0.1 fit a capacity of 1.
    if (needed := math.fsum(each[problem.required])) > allowed:
        raise SolverError(
            f"the required points have a load of {needed:g}, over the capacity of {capacity:g}"
        )
    return replace(problem, loads=each, capacity=allowed if each.sum() > allowed else math.inf)


def with_motion(problem: Problem, motion: Motion) -> Problem:
    """A problem of all the caller's points, with its budget in seconds."""
    motion = _checked_motion(motion)
    varies, limits = motion.acceleration is not None, np.full(len(problem), motion.speed)
    if varies and problem.rho == 0:
        raise SolverError("a varying speed needs a turning radius above zero, for its top speed")
    if (varies or problem.rho == 0) and (np.ptp(motion.entry) or np.ptp(motion.exit)):
        raise SolverError(
            "an entry or an exit can depend on the heading only at a constant speed, "
            "and with a turning radius above zero"
        )
    if motion.speed_limits is not None:
        if not varies:
            raise SolverError("speed limits need a varying speed: give an acceleration")
        given = np.minimum(_numbers("speed limit", motion.speed_limits), motion.speed)
        limits = _at_targets(problem, "speed limit", given)
    limits[:2] = 0 if varies else motion.speed
    count = problem.source.max() + 1
    heights = _one_or_each("height", motion.heights, count, signed=True)[problem.source]
    dwell = _at_targets(problem, "dwell", motion.dwell)
    return replace(problem, motion=motion, limits=limits, dwell=dwell, heights=heights)


def _checked_motion(motion: Motion) -> Motion:
    """The motion with all checked that does not concern the points."""
    if not isinstance(motion, Motion):
        raise SolverError(f"the motion must be a Motion, not {motion!r}")
    numbers: dict[str, Any] = {"speed": _positive("the speed", motion.speed)}
    if not isinstance(motion.holds_airspeed, int | np.bool_):
        raise SolverError(f"holds_airspeed must be true or false, not {motion.holds_airspeed!r}")
    if motion.acceleration is not None:
        if motion.holds_airspeed:
            raise SolverError("an aircraft that holds its airspeed cannot have an acceleration")
        numbers["acceleration"] = _positive("the acceleration", motion.acceleration)
    for name in ("top_airspeed", "climb_rate", "descent_rate"):
        if not np.array_equal(value := getattr(motion, name), math.inf):
            numbers[name] = _positive("the " + name.replace("_", " "), value)
    for name in ("entry", "exit"):
        numbers[name] = table = np.atleast_1d(_numbers(f"the {name}", getattr(motion, name)))
        if table.ndim > 1 or not table.size or not ((table >= 0) & (table <= _LARGEST)).all():
            raise SolverError(f"the {name} must be one or more finite seconds, none negative")
    wind, ground = _pair("the wind", motion.wind), _checked_ground(motion.ground)
    motion = replace(motion, wind=wind, ground=ground, **numbers)
    airspeed = motion.speed if motion.holds_airspeed else motion.top_airspeed
    if math.hypot(*wind) >= airspeed:
        raise SolverError(
            f"an airspeed of {airspeed:g} cannot beat a wind of {math.hypot(*wind):g}"
        )
    return motion


def _checked_ground(ground: HeightGrid | None) -> HeightGrid | None:
    if ground is None:
        return None
    if not isinstance(ground, HeightGrid):
        raise SolverError(f"the ground must be a HeightGrid, not {type(ground).__name__}")
    heights = np.array(_numbers("the ground's heights", ground.heights), order="C")
    if heights.ndim != 2 or not heights.size or not (np.abs(heights) <= _LARGEST).all():
        raise SolverError("the ground's heights must be rows of finite numbers")
    origin = _pair("the ground's origin", ground.origin)
    return HeightGrid(heights, origin, _positive("the ground's spacing", ground.spacing))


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


def _positive(name: str, value: Any) -> float:
    number = _number(name, value)
    if not 1e-6 <= number <= 1e9:  # The search has their squares in single precision.
        raise SolverError(f"{name} must be from 1e-06 to 1e+09, not {number:g}")
    return number


def _pair(name: str, values: Any) -> tuple[float, float]:
    numbers = _numbers(name, values)
    if numbers.shape != (2,) or not (np.abs(numbers) <= _LARGEST).all():
        raise SolverError(f"{name} must be a finite x and y within {_LARGEST:g}, not {values}")
    return float(numbers[0]), float(numbers[1])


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


def _at_targets(problem: Problem, name: str, values: ArrayLike) -> Floats:
    """The caller's number for each of the problem's points, but zero at the ends."""
    each = _one_or_each(name, values, problem.source.max() + 1)[problem.source]
    each[:2] = 0
    return each


def _one_or_each(name: str, values: ArrayLike, count: int, signed: bool = False) -> Floats:
    numbers = _numbers(name, values)
    return _one_each(name, np.full(count, numbers) if numbers.ndim == 0 else numbers, count, signed)


def _one_each(name: str, values: ArrayLike, count: int, signed: bool = False) -> Floats:
    numbers = _numbers(name, values)
    if numbers.shape != (count,):
        raise SolverError(f"each of the {count} points needs one {name}, not shape {numbers.shape}")
    sound = ((numbers >= 0) | signed) & (np.abs(numbers) < 1e300)
    _require_all(name, numbers, sound, "finite" if signed else "finite and not negative")
    return numbers


def _require_all(name: str, values: Floats, sound: Flags, rule: str) -> None:
    if not sound.all():
        at = tuple(np.argwhere(~sound)[0])
        raise SolverError(f"every {name} must be {rule}, but point {at[0]} has {values[at]:g}")
