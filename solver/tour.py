"""A solved route."""

from dataclasses import dataclass

from solver.arrays import Floats, Indices
from solver.trajectory import Trajectory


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
    """Rows of x, y and heading. At a constant speed, the shortest Dubins word joins each pair."""
    stops: Indices
    """Each entry of `order`'s row in `poses`. The other rows lead round zones."""
    duration: float | None = None
    """Seconds, with entry, dwell and exit. This, `speeds` and `times` need a `Motion`."""
    speeds: Floats | None = None
    """One for each row of `poses`."""
    times: Floats | None = None
    """The seconds after which each row of `poses` is reached."""
    trajectory: Trajectory | None = None
    """The path itself. Every tour that the solver returns has one."""

    @property
    def cost(self) -> float:
        """What counts against the budget: the duration if there is one, and else the length."""
        return self.length if self.duration is None else self.duration

    def beats(self, other: "Tour | None") -> bool:
        """Whether this is better: more reward wins, and between equal rewards the lower cost."""
        return other is None or (self.reward, -self.cost) > (other.reward, -other.cost)
