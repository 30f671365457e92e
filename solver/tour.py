"""A solved route."""

from dataclasses import dataclass

from solver.arrays import Floats, Indices


@dataclass(frozen=True, eq=False)
class Tour:
    """An order of points, and the path that flies it."""

    order: Indices
    """The points in flying order, the start and the end included."""
    headings: Floats
    """One for each entry of `order`, in radians anticlockwise from the x axis."""
    reward: float
    length: float
    poses: Floats
    """Rows of x, y and heading. The path is the shortest Dubins word from each to the next."""
    stops: Indices
    """Each entry of `order`'s row in `poses`. The other rows lead round zones."""

    def beats(self, other: "Tour | None") -> bool:
        """Whether this is better: more reward wins, and between equal rewards the shorter path."""
        return other is None or (self.reward, -self.length) > (other.reward, -other.length)
