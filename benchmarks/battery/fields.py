"""Four kinds of field, each with the start at its centre and rewards from 1 to 9."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from missions.aircraft import Aircraft
from missions.frame import Floats, LocalFrame
from missions.request import Budget, PlanRequest
from missions.target import LatLon, Target

HOME = LatLon(47.3, 8.5)
FRAME = LocalFrame(HOME)
BATTERY = Budget(time_s=900)
HEXAROTOR = Aircraft(speed_mps=10, accel_mps2=2.5, altitude_m=15, max_speed_mps=10)


def _clusters(random: Generator) -> Floats:
    centres = random.uniform(-700, 700, (14, 1, 2))
    return (centres + random.normal(0, 18, (14, 18, 2))).reshape(-1, 2)


def _orchard(random: Generator) -> Floats:
    rows, trees = np.divmod(random.choice(60 * 70, 630, replace=False), 70)
    return np.column_stack([(rows - 29.5) * 6, (trees - 34.5) * 4])


KINDS: dict[str, Callable[[Generator], Floats]] = {
    "clusters": _clusters,
    "orchard": _orchard,
    "farm": lambda random: random.uniform(-400, 400, (250, 2)),
    "sparse": lambda random: random.uniform(-1200, 1200, (80, 2)),
}


def field(kind: str, seed: int) -> tuple[Floats, Floats]:
    """The targets' metres east and north of the start, and their rewards."""
    random = np.random.default_rng(seed)
    xy = KINDS[kind](random)
    return xy, random.integers(1, 10, len(xy)).astype(float)


def targets_at(xy: Floats, rewards: ArrayLike) -> tuple[Target, ...]:
    rows = enumerate(
        zip(FRAME.to_places(xy), np.asarray(rewards, dtype=float).tolist(), strict=True)
    )
    return tuple(Target(f"T{number}", at.lat, at.lon, reward) for number, (at, reward) in rows)


def battery_request(kind: str, seed: int) -> PlanRequest:
    return PlanRequest(targets_at(*field(kind, seed)), HOME, HEXAROTOR, BATTERY)
