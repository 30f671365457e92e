"""Whether a list of targets makes sense as one field."""

from collections.abc import Sequence

from missions.errors import InputError
from missions.frame import MAX_RANGE_M, distance_m
from missions.target import LatLon, Target


def check_field(targets: Sequence[Target], start: LatLon | None = None) -> tuple[str, ...]:
    for target in targets:
        range_m = distance_m(start or targets[0], target)
        if range_m > MAX_RANGE_M:
            raise InputError(
                f"{target.name!r} is {range_m / 1000:,.0f} km from the start, and the flat local"
                f" frame holds only to {MAX_RANGE_M / 1000:g} km"
            )
    return ()
