"""The airspace: no-fly zones and a boundary, as polygons."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from solver.arrays import Flags, Floats
from solver.errors import SolverError

if TYPE_CHECKING:
    from solver.airspace.sampling import Roadmaps

Polygons = Iterable[Sequence[ArrayLike]]
"""Each polygon is its outline and then its holes, and each of those is rows of x and y."""


class Airspace:
    """No-fly zones, and a boundary to stay inside. A path may come right up to their edges.

    The boundary may have several parts. Reuse one Airspace: it keeps the ways round that it finds.
    """

    def __init__(self, no_fly: Polygons = (), boundary: Polygons | None = None) -> None:
        import shapely

        zones = shapely.union_all([_polygon("a no-fly zone", rings) for rings in no_fly])
        self.bounded = boundary is not None
        self.shape = zones
        """The free space if there is a boundary, and otherwise the zones."""
        if boundary is not None:
            inside = shapely.union_all([_polygon("the boundary", rings) for rings in boundary])
            self.shape = shapely.difference(inside, zones)
        shapely.prepare(self.shape)

    def __bool__(self) -> bool:
        return self.bounded or not self.shape.is_empty

    def allows(self, xy: ArrayLike) -> Flags:
        """For each point, whether it is in free space. A point on an edge is not."""
        import shapely

        points = np.asarray(xy, dtype=float)
        x, y = points[..., 0], points[..., 1]
        if self.bounded:
            return np.asarray(shapely.contains_xy(self.shape, x, y))
        return ~np.asarray(shapely.intersects_xy(self.shape, x, y))

    def joins(self, start: Floats, xy: Floats) -> Flags:
        """For each point, whether it is in the same part of free space as `start`."""
        import shapely

        joined = self.allows(xy)
        # A ring with one of the two inside it and the other outside keeps them apart.
        rings = shapely.get_rings(shapely.get_parts(self.shape))
        for area in shapely.polygons(rings) if len(rings) else ():
            shapely.prepare(area)
            joined &= shapely.contains_xy(area, *xy.T) == shapely.contains_xy(area, *start)
        return joined

    @cached_property
    def roadmaps(self) -> "Roadmaps":
        from solver.airspace.sampling import Roadmaps

        return Roadmaps(self.shape, self.bounded, self.allows)


def _polygon(name: str, rings: Sequence[ArrayLike]) -> Any:
    import shapely

    try:
        outline, *holes = arrays = [np.asarray(ring, dtype=float) for ring in rings]
    except (TypeError, ValueError):
        raise SolverError(f"{name} must be an outline and then any holes") from None
    for ring in arrays:
        if ring.ndim != 2 or ring.shape[1] != 2 or len(ring) < 3 or not np.isfinite(ring).all():
            raise SolverError(f"each ring of {name} must be three or more rows of finite x and y")
    polygon = shapely.Polygon(outline, holes)
    if not polygon.is_valid:
        raise SolverError(f"{name} is not a valid polygon: {shapely.is_valid_reason(polygon)}")
    return polygon
