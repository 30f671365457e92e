"""What the terminal map shows, in metres."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from groundstation.map.speeds import SpeedBands, speed_bands
from groundstation.results import Outcome, planned_visits
from missions.frame import Floats, LocalFrame
from missions.plan import Plan
from missions.target import LatLon, Target
from missions.zones import Zones
from tui.console.chart.viewport import SMALLEST_FIELD_M
from tui.console.widgets.tones import Tone

if TYPE_CHECKING:
    import shapely

BREAK = np.full((1, 2), np.nan)
NOWHERE = np.empty((0, 2))
_ZONE_REACH = 0.3


class Mark(NamedTuple):
    """How a target is drawn. Each state has a shape of its own, as well as a colour."""

    sign: str
    tone: Tone
    meaning: str


VISITED = Mark("●", "route", "on the route")
SKIPPED = Mark("○", "muted", "skipped")
UNPLANNED = Mark("○", "plain", "target")
REQUIRED = Mark("◆", "route", "required")
REQUIRED_UNPLANNED = Mark("◇", "caution", "required, not on the route")
DROPPED = Mark("○", "muted", "dropped")
EXCLUDED = Mark("×", "muted", "excluded")
OUTCOME_MARKS: Mapping[Outcome, Mark] = {
    "collected": Mark("✓", "good", "collected"),
    "missed": Mark("✗", "bad", "missed"),
    "unconfirmed": Mark("?", "caution", "unconfirmed"),
    "not reached": Mark("●", "route", "not reached"),
}


class ZoneOutlines(NamedTuple):
    no_fly: "shapely.Geometry"
    no_fly_edges: Floats
    boundary_edges: Floats
    clearance_edges: Floats


@dataclass(frozen=True)
class Ground:
    """The part of a scene that stays the same while routes come and go."""

    targets: tuple[Target, ...] = ()
    start: LatLon | None = None
    end: LatLon | None = None
    home: LatLon | None = None
    zones: Zones = field(default_factory=Zones)
    clearance_m: float = 0.0
    sensing_m: float = 0.0

    @cached_property
    def frame(self) -> LocalFrame:
        return LocalFrame(self.targets[0] if self.targets else self.start or LatLon(0, 0))

    @cached_property
    def xy(self) -> Floats:
        return self.frame.to_local(self.targets)

    @cached_property
    def rewards(self) -> Floats:
        return np.array([target.reward for target in self.targets], dtype=float)

    @cached_property
    def radii_m(self) -> Floats:
        radii = [self.sensing_m if t.radius_m is None else t.radius_m for t in self.targets]
        return np.array(radii, dtype=float)

    @cached_property
    def flags(self) -> dict[str, Floats]:
        """Where S, E and H are drawn. The start hides the others where they coincide."""
        places = {"H": self.home, "E": self.end, "S": self.start}
        return {sign: self.frame.to_local([at])[0] for sign, at in places.items() if at}

    @cached_property
    def outlines(self) -> ZoneOutlines | None:
        if not self.zones:
            return None
        import shapely

        from groundstation.map.outlines import clearance_rings, rings, zone_shape

        no_fly = shapely.union_all([zone_shape(zone, self.frame) for zone in self.zones.no_fly])
        shapely.prepare(no_fly)
        boundary = [zone_shape(zone, self.frame) for zone in self.zones.boundary]
        return ZoneOutlines(
            no_fly,
            joined(rings(no_fly)),
            joined(ring for shape in boundary for ring in rings(shape)),
            joined(clearance_rings(self.zones, self.clearance_m, self.frame)),
        )


@dataclass(frozen=True)
class Scene:
    ground: Ground = field(default_factory=Ground)
    route: tuple[int, ...] = ()
    """Indices of the targets, in flying order."""
    path: tuple[LatLon, ...] = ()
    tentative: bool = False
    """The path is drawn dotted: it is stale, or a flown track is to be seen over it."""
    asides: tuple[tuple[LatLon, ...], ...] = ()
    """Fainter lines: the way out and home, other sorties, and routes that were replaced."""
    outcomes: Mapping[int, Outcome] = field(default_factory=dict)
    close_up: bool = False
    """The first view is of the route, and may leave out skipped targets."""
    speeds: SpeedBands | None = None

    @classmethod
    def flown(cls, *plans: Plan) -> "Scene":
        """The plan, then any routes that replaced it in the air."""
        *replaced, last = plans
        route = tuple(visit.index for visit in planned_visits(plans))
        asides = (last.predicted_track, *(plan.path for plan in replaced))
        first = plans[0].request
        places = first.targets, first.start, first.end, first.home
        ground = Ground(*places, first.zones, first.clearance_m, first.sensing_radius_m)
        return cls(ground, route, last.path, True, asides, speeds=speed_bands(last))

    def with_outcomes(self, outcomes: Mapping[int, Outcome]) -> "Scene":
        """The scene with these outcomes: itself if they are its own, which spares a repaint."""
        return self if outcomes == self.outcomes else replace(self, outcomes=dict(outcomes))

    @cached_property
    def orders(self) -> dict[int, int]:
        return {index: order for order, index in enumerate(self.route, start=1)}

    @cached_property
    def marks(self) -> list[Mark]:
        return [self._mark(index, target) for index, target in enumerate(self.ground.targets)]

    @cached_property
    def path_xy(self) -> Floats:
        return self.ground.frame.to_local(self.path)

    @cached_property
    def speeds_xy(self) -> list[Floats]:
        bands = self.speeds.lines if self.speeds else ()
        # One projection for each band, however many stretches it has.
        return [
            np.insert(
                self.ground.frame.to_local(chain(*lines)),
                np.cumsum(list(map(len, lines)), dtype=int),
                np.nan,
                axis=0,
            )
            for lines in bands
        ]

    @cached_property
    def asides_xy(self) -> Floats:
        return joined(map(self.ground.frame.to_local, self.asides))

    @cached_property
    def extent(self) -> Floats:
        targets = self.ground.xy[list(self.route)] if self.close_up else self.ground.xy
        flags = self.ground.flags.values()
        points = _unbroken(np.vstack([targets, self.path_xy, self.asides_xy, *flags]))
        if outlines := self.ground.outlines:
            edges = _unbroken(np.vstack([outlines.no_fly_edges, outlines.boundary_edges]))
            points = np.vstack([points, edges[near(edges, points, _ZONE_REACH)]])
        return points

    def _mark(self, index: int, target: Target) -> Mark:
        outcome = self.outcomes.get(index, "not reached")
        if outcome != "not reached":
            return OUTCOME_MARKS[outcome]
        if target.excluded:
            return EXCLUDED
        if index in self.orders:
            return REQUIRED if target.required else VISITED
        if target.required:
            return REQUIRED_UNPLANNED
        return SKIPPED if self.path else UNPLANNED


def near(points: Floats, field_xy: Floats, reach: float) -> NDArray[np.bool_]:
    """Which points lie within `reach` times the field's size of it."""
    if not len(field_xy):
        return np.zeros(len(points), dtype=bool)
    low, high = field_xy.min(axis=0), field_xy.max(axis=0)
    margin_m = reach * max(*(high - low), SMALLEST_FIELD_M)
    return np.all((points > low - margin_m) & (points < high + margin_m), axis=1)


def _unbroken(line: Floats) -> Floats:
    return line[np.isfinite(line).all(axis=1)]


def joined(lines: Iterable[Floats]) -> Floats:
    """Several lines in one array, with a break after each."""
    return np.vstack([NOWHERE, *(part for line in lines for part in (line, BREAK))])
