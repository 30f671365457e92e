"""100 targets among 10 zones, each path checked against the zones by shapely."""

from pathlib import Path

import numpy as np
import shapely

from benchmarks.solver.fields import airspace_of, random_zones, uniform_field
from benchmarks.solver.measure import measure, print_table
from solver import polyline

SIDE, BUDGET, RHO = 500.0, 2000.0, 6.15


def zones(_: Path) -> None:
    header = ["field", "solve took", "detour poses", "reward", "no zones", "10 zones off the route"]
    print_table(header, map(_row, range(5)))


def _row(seed: int) -> list:
    xy, rewards = uniform_field(seed, 102, SIDE)
    scattered = random_zones(seed, 10, SIDE, 45, clearance=3)
    home = int(airspace_of(scattered).allows(xy).argmax())

    def among(shape):
        airspace = None if shape is None else airspace_of(shape)
        result = measure(xy, rewards, BUDGET, RHO, start=home, end=home, airspace=airspace)
        path = shapely.LineString(polyline(result.tour.poses, RHO, 1e-4))
        if shape is not None and path.intersects(shape.buffer(-2e-4)):
            raise SystemExit("a route enters a zone")
        return result, path

    (blocked, _), (free, path) = among(scattered), among(None)
    aside, _ = among(_zones_clear_of(path, seed))
    detours = len(blocked.tour.poses) - len(blocked.tour.order)
    rewards_seen = (f"{result.reward:.0f}" for result in (blocked, free, aside))
    return [seed, f"{blocked.seconds:.2f} s", detours, *rewards_seen]


def _zones_clear_of(path, seed: int):
    """Ten squares within the field that stay two turning radii from a path."""
    corners = np.random.default_rng([seed, 3]).uniform(0, SIDE, (1000, 2))
    squares = shapely.box(*corners.T, *(corners + 30).T)
    return shapely.union_all(squares[shapely.distance(squares, path) > 2 * RHO][:10])
