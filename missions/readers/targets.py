"""Reading a file of targets, whatever its format."""

import gc
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from missions.errors import InputError, Message
from missions.frame import MAX_RANGE_M, distance_m
from missions.readers.attributes import targets_at
from missions.readers.delimited import read_delimited
from missions.readers.documents import read_features
from missions.readers.features import list_points
from missions.readers.field import require_one_field
from missions.readers.findings import Findings, counted, located, quoted, some
from missions.readers.listing import Listing, Positions
from missions.readers.options import ReadOptions
from missions.readers.positions import to_wgs84
from missions.readers.source import Archive, Text, open_source
from missions.target import LatLon, Target
from missions.text import printable

TARGET_SUFFIXES = (
    *(".csv", ".tsv", ".txt", ".xlsx"),
    *(".geojson", ".json", ".kml", ".kmz", ".gpx", ".waypoints", ".plan"),
)
"""For file pickers. The reader itself goes by content."""


@dataclass(frozen=True)
class TargetList:
    """The targets of one file, and how they were read."""

    targets: tuple[Target, ...]
    notes: tuple[str, ...] = ()
    """What was skipped, assumed or looks odd. Show every one."""
    understood: tuple[tuple[str, str], ...] = ()
    """How the file was read, as labels and values."""


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Pause garbage collection, which doubles the time to make a large file's million objects."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_collector_paused()
def read_targets(path: Path | str, options: ReadOptions | None = None) -> TargetList:
    """Every target in file order, or an InputError that says where the file is wrong."""
    path, options = Path(path), options or ReadOptions()
    findings = Findings(understood={"format": ""})
    with located(path):
        listing, positions = _list_entries(path, options, findings)
    sheet = findings.understood.get("sheet")
    with located(f"{path}: sheet {sheet}" if sheet else path):
        lons, lats = to_wgs84(positions, listing.labels, options, findings, options.how_to_swap)
        targets = targets_at(listing, lats, lons)
        _check_places(targets, listing.labels, findings)
        _note_duplicates(targets, listing.labels, findings)
    return TargetList(
        targets,
        findings.notes_on(path.name),
        tuple((label, printable(value)) for label, value in findings.understood.items()),
    )


def _list_entries(
    path: Path, options: ReadOptions, findings: Findings
) -> tuple[Listing, Positions]:
    source = open_source(path, options.encoding, findings)
    if isinstance(source, Archive) and source.kind == "workbook":
        from missions.readers.workbook import read_workbook  # It brings in XML.

        return read_workbook(source, options, findings)
    if isinstance(source, Text) and source.kind == "table":
        return read_delimited(source.content, options, findings)
    return list_points(read_features(source, "targets", findings), options, findings)


def _check_places(targets: Sequence[Target], labels: Sequence[str], findings: Findings) -> None:
    live = [index for index, target in enumerate(targets) if not target.excluded]
    if len(live) < len(targets):
        findings.note(f"{counted(len(targets) - len(live), 'target')} marked as excluded")
    zeros = [index for index in live if targets[index].lat == targets[index].lon == 0]
    if zeros:
        cause = (
            f"{labels[zeros[0]]}: the position is 0,0, which usually means that there was no fix"
        )
        others = (targets[index] for index in live if targets[index].lat or targets[index].lon)
        neighbour = next(others, None)
        if neighbour is None or distance_m(neighbour, LatLon(0, 0)) > MAX_RANGE_M:
            raise InputError(f"{cause}; correct it or remove it")
        findings.note(f"{cause}; it was kept, as the other targets are near it")
    if live:
        try:
            require_one_field(
                [targets[index] for index in live],
                lambda n: f"{labels[live[n]]}: {quoted(targets[live[n]].name)}",
            )
        except InputError as error:  # Metres that were read as degrees end up here.
            assumed = [note for note in findings.notes if "crs" in Message(note).settings]
            raise InputError(Message("; ").join([error.message, *assumed])) from None


def _note_duplicates(targets: Sequence[Target], labels: Sequence[str], findings: Findings) -> None:
    # MAVLink's resolution, about a centimetre.
    places = [(round(t.lat * 1e7), round(t.lon * 1e7)) for t in targets]
    for keys, what in (
        (places, "duplicate positions, all kept, so one pass collects each reward"),
        ([target.name for target in targets], "duplicate names, all kept"),
    ):
        described = [
            f"{quoted(targets[group[0]].name)} ({some([labels[index] for index in group])})"
            for group in _repeats(keys)
        ]
        if described:
            findings.note(f"{what}: {some(described, 3)}")


def _repeats(keys: Sequence[Hashable]) -> list[list[int]]:
    """The indices of each key that occurs again, in the order of the first repeats."""
    if len(set(keys)) == len(keys):
        return []
    groups = defaultdict(list)
    for index, key in enumerate(keys):
        groups[key].append(index)
    return sorted((group for group in groups.values() if len(group) > 1), key=lambda g: g[1])
