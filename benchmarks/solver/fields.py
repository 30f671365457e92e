"""Random fields and zones, for the benchmark and the tests. Point 0 is the start."""

import numpy as np
import shapely

from solver import Airspace


def uniform_field(seed: int, count: int, side: float):
    rng = np.random.default_rng(seed)
    rewards = rng.integers(1, 10, count).astype(float)
    rewards[:2] = 0
    return rng.uniform(0, side, (count, 2)), rewards


def clustered_field(seed: int, count: int, side: float):
    xy, rewards = uniform_field(seed, count, side)
    rng = np.random.default_rng([seed, 1])
    centres = rng.uniform(0, side, (max(4, round(count**0.5 / 2)), 2))
    spread = side / len(centres) ** 0.5 / 10
    xy[2:] = centres[rng.integers(len(centres), size=count - 2)]
    xy[2:] += rng.normal(0, spread, (count - 2, 2))
    return xy, rewards


def random_zones(seed: int, count: int, side: float, size: float, clearance: float = 0.0):
    """Concave stars, some with a hole, as one shapely geometry."""
    rng = np.random.default_rng([seed, 2])
    zones = []
    for centre in rng.uniform(0, side, (count, 2)):
        corners = rng.integers(4, 11)
        angles = (np.arange(corners) + rng.uniform(0, 0.9, corners)) * 2 * np.pi / corners
        reach = size * rng.uniform(0.3, 1, (corners, 1))
        zone = shapely.Polygon(centre + reach * np.column_stack([np.cos(angles), np.sin(angles)]))
        if rng.random() < 0.3:
            zone = zone.difference(zone.buffer(-size / 8, quad_segs=1))
        zones.append(zone.buffer(clearance, quad_segs=4) if clearance else zone)
    return shapely.union_all(zones)


def airspace_of(zones, boundary=None) -> Airspace:
    def rings(shape):
        parts = [part for part in shapely.get_parts(shape) if not part.is_empty]
        return [[shapely.get_coordinates(r)[:-1] for r in shapely.get_rings(p)] for p in parts]

    return Airspace(rings(zones), None if boundary is None else rings(boundary))
