"""The common form of the map formats: points, lines and areas, each with properties."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal

from missions.readers import limits
from missions.readers.findings import Findings, counted, some
from missions.readers.listing import Listing, Positions
from missions.readers.numbers import Cell
from missions.readers.options import ReadOptions

Purpose = Literal["targets", "zones"]
XY = tuple[float, float]
"""Longitude and latitude, or easting and northing."""


@dataclass(slots=True)
class Feature:
    label: str
    """Where it is in the file."""
    properties: dict[str, Cell]
    points: list[XY] = field(default_factory=list)
    lines: list[list[XY]] = field(default_factory=list)
    polygons: list[list[list[XY]]] = field(default_factory=list)
    """Each is its outline and then its holes."""
    circles: Sequence[tuple[XY, float]] = ()
    elevations: Sequence[Cell] = ()
    """The third coordinate of each point, where the format has one."""


@dataclass
class Features:
    items: list[Feature] = field(default_factory=list)
    unread: Counter[str] = field(default_factory=Counter)
    """Whatever else the file holds, by kind."""
    crs: str | None = None

    def positions(self, places: Iterable[XY]) -> Positions:
        east, north = zip(*places, strict=True)
        return Positions(east, north, crs=self.crs, are_degrees=self.crs is None)


def properties_from(pairs: Iterable[tuple[str, Cell]]) -> dict[str, Cell]:
    """Properties by key, whatever its case in each layer. The first with a value wins."""
    properties: dict[str, Cell] = {}
    for key, value in pairs:
        key = key.strip().lower()
        if properties.get(key, "") == "":
            properties[key] = value.strip() if isinstance(value, str) else value
    return properties


def list_points(
    features: Features, options: ReadOptions, findings: Findings
) -> tuple[Listing, Positions]:
    skipped = Counter(features.unread)
    skipped["line"] += sum(len(feature.lines) for feature in features.items)
    skipped["polygon"] += sum(len(feature.polygons) for feature in features.items)
    findings.skipped(skipped, "only points are targets")
    count = sum(len(feature.points) for feature in features.items)
    limits.require_within(count, limits.MAX_TARGETS, "targets")
    findings.require_some(count, "targets")
    if several := [feature.label for feature in features.items if len(feature.points) > 1]:
        findings.note(
            f"{counted(len(several), 'feature')} with several points ({some(several)}):"
            " each point is a target with the whole reward"
        )

    owners = [feature for feature in features.items for _ in feature.points]
    keys = list({key: None for item in features.items if item.points for key in item.properties})
    limits.require_within(len(keys), limits.MAX_COLUMNS, "different properties")
    thirds = [z for item in features.items for z in item.elevations or [""] * len(item.points)]
    headings = keys + ["third coordinate"] * any(thirds)

    def cells(column: int) -> list[Cell]:
        if column == len(keys):
            return thirds
        return [owner.properties.get(keys[column], "") for owner in owners]

    listing = Listing([owner.label for owner in owners], headings, cells, options, findings)
    return listing, features.positions(xy for item in features.items for xy in item.points)
