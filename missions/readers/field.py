"""Whether a list of targets makes sense as one field."""

from collections.abc import Callable, Sequence

import numpy as np

from missions.errors import InputError, setting
from missions.frame import MAX_RANGE_M, Floats, Located, distance_m, distances_m
from missions.readers.findings import quoted, some
from missions.target import LatLon, Target

_LIMIT = f"the flat local frame holds only to {MAX_RANGE_M / 1000:g} km from the start"
_TOO_WIDE = f"the field is too wide, as {_LIMIT}"

# A stray is this many times further from the middle than the typical target, and not just nearby.
_STRAY_RATIO = 10.0
_STRAY_MIN_M = 500.0


def check_field(targets: Sequence[Target], start: LatLon | None = None) -> tuple[str, ...]:
    """Notes on what looks odd; an error if the field cannot be planned from `start`."""
    targets = [target for target in targets if not target.excluded]
    if not targets:
        return ()
    middle, spread_m = require_one_field(targets, lambda index: quoted(targets[index].name))
    notes = _check_start(targets, middle, start) if start else []
    strays = np.flatnonzero(spread_m > max(_STRAY_MIN_M, _STRAY_RATIO * np.median(spread_m)))
    # More than a few are a second cluster, not slips of the hand.
    if 0 < len(strays) <= max(2, len(targets) // 20):
        named = [f"{quoted(targets[i].name)} ({_distance(spread_m[i])})" for i in strays]
        notes.append(f"far from the rest of the targets: {some(named)}; check the coordinates")
    return tuple(notes)


def require_one_field(
    targets: Sequence[Target], describe: Callable[[int], str]
) -> tuple[Target, Floats]:
    """The middlemost target and the distances from it, unless no start could serve them all."""
    middle = _middlemost(targets)
    spread_m = distances_m(middle, targets)
    furthest = int(spread_m.argmax())
    if spread_m[furthest] > 2 * MAX_RANGE_M:
        far = int((spread_m > 2 * MAX_RANGE_M).sum())
        cause = _slip(targets[furthest], middle) or _TOO_WIDE
        others = f" (and {far - 1:,} more are too far)" if far > 1 else ""
        raise InputError(
            f"{describe(furthest)} is {_distance(spread_m[furthest])} from the rest of the"
            f" targets{others}: {cause}"
        )
    if spread_m[furthest] > MAX_RANGE_M:
        across_m = distances_m(targets[furthest], targets).max()
        if across_m > 2 * MAX_RANGE_M:
            raise InputError(
                f"{describe(furthest)} is {_distance(across_m)} from the other side of the field:"
                f" {_TOO_WIDE}"
            )
    return middle, spread_m


def _check_start(targets: Sequence[Target], middle: Target, start: LatLon) -> list[str]:
    ranges_m = distances_m(start, targets)
    nearest_m, furthest = float(ranges_m.min()), int(ranges_m.argmax())
    swapped_m = distance_m(start, LatLon(middle.lon, middle.lat)) if abs(middle.lon) <= 90 else None
    away = f"the nearest target is {_distance(nearest_m)} from the start"
    swap = (
        "latitude and longitude look swapped: write the start as LAT,LON,"
        " or give " + setting("swap") + " if it is the file that has them so"
    )
    if nearest_m > MAX_RANGE_M:
        if swapped_m is not None and swapped_m <= MAX_RANGE_M:
            raise InputError(f"{away}, and " + swap)
        raise InputError(f"{away}: {_slip(start, middle) or _LIMIT}")
    if ranges_m[furthest] > MAX_RANGE_M:
        raise InputError(
            f"{quoted(targets[furthest].name)} is {_distance(ranges_m[furthest])} from the start:"
            f" {_TOO_WIDE}"
        )
    # Where latitude and longitude are nearly equal, a swap moves the field only a little.
    if swapped_m is not None and nearest_m > max(_STRAY_MIN_M, _STRAY_RATIO * swapped_m):
        return [f"{away}, and " + swap]
    return []


def _slip(place: Located, middle: Located) -> str | None:
    """The common mistake that would explain why a place is not where the others are."""
    lat, lon = place.lat, place.lon
    for cause, (meant_lat, meant_lon) in {
        "its latitude and longitude look swapped": (lon, lat),
        "a latitude seems to have the wrong sign (south is negative)": (-lat, lon),
        "a longitude seems to have the wrong sign (west is negative)": (lat, -lon),
        "both signs seem wrong (south and west are negative)": (-lat, -lon),
    }.items():
        if abs(meant_lat) <= 90 and distance_m(LatLon(meant_lat, meant_lon), middle) < MAX_RANGE_M:
            return cause
    return None


def _middlemost(targets: Sequence[Target]) -> Target:
    """The target nearest the median unit vector, which strays and the antimeridian leave alone."""
    lat, lon = np.radians([[t.lat for t in targets], [t.lon for t in targets]])
    vectors = np.column_stack((np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)))
    offsets = np.linalg.norm(vectors - np.median(vectors, axis=0), axis=1)
    return targets[int(offsets.round(12).argmin())]


def _distance(metres: float) -> str:
    return f"{metres / 1000:,.{1 if metres < 200_000 else 0}f} km"
