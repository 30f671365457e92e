"""The ground that SITL stands on. It is flat, unless the autopilot is served terrain."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from missions.frame import LocalFrame, Located
from missions.target import LatLon
from missions.terrain.ground import Ground
from missions.terrain.local import LocalGround

_METRES_A_DEGREE = 111_318.845
"""As ArduPilot lays out its grid."""
_PATCH, _PATCHES_NORTH, _PATCHES_EAST = 4, 7, 8
"""A block of the grid is asked for in patches of four posts by four."""
_PAD_POSTS = 2.0


class Landscape:
    """A plan's ground on the autopilot's coarser grid, level where the flight starts and ends.

    Each post is the lowest ground near it, so that the coarseness never makes a hill of its own.
    """

    def __init__(self, ground: Ground, pads: Sequence[Located], spacing_m: int) -> None:
        """The first of the `pads` is home."""
        self.spacing_m = spacing_m
        self._local = LocalGround(ground, LocalFrame(pads[0]), pads[0])
        self._pads = [(self._local.frame.point_of(pad), ground.standing_m(pad)) for pad in pads]
        self._lowest_m = float(np.nanmin(ground.posts))

    def patches(self, lat: float, lon: float, mask: int) -> Iterator[tuple[int, list[int]]]:
        """Each patch in `mask` of the block with this south-west corner, with its elevations."""
        ground, frame = self._local.ground, self._local.frame
        north, east = np.mgrid[: _PATCH * _PATCHES_NORTH, : _PATCH * _PATCHES_EAST]
        step = self.spacing_m / _METRES_A_DEGREE
        lon_step = step / math.cos(math.radians(lat))
        around = np.linspace(-1, 1, 5)
        near = [
            ground.elevations_m(lat + (north + up) * step, lon + (east + right) * lon_step)
            for up in around
            for right in around
        ]
        posts = np.floor(np.nan_to_num(near, nan=self._lowest_m).min(axis=0))
        points = frame.point_of(LatLon(lat, lon)) + (east + 1j * north) * self.spacing_m
        for pad, elevation_m in reversed(self._pads):
            if not math.isnan(elevation_m):
                posts[np.abs(points - pad) <= _PAD_POSTS * self.spacing_m] = round(elevation_m)
        patches = posts.reshape(_PATCHES_NORTH, _PATCH, _PATCHES_EAST, _PATCH).swapaxes(1, 2)
        for bit, patch in enumerate(patches.reshape(-1, _PATCH * _PATCH).astype(int).tolist()):
            if mask >> bit & 1:
                yield bit, patch
