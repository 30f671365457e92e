"""A plan's route, targets and zones, for maps and receivers."""

from importlib import import_module
from pathlib import Path

from missions.errors import InputError
from missions.files import write_atomically
from missions.plan import Plan

EXPORT_SUFFIXES = (".geojson", ".kml", ".gpx")


def export_plan(plan: Plan, path: Path | str) -> None:
    """The suffix chooses the format."""
    path = Path(path)
    suffix = path.suffix.lower()
    if suffix not in EXPORT_SUFFIXES:
        raise InputError(f"cannot export to {path.name!r}: end it in {', '.join(EXPORT_SUFFIXES)}")
    # Each format is a module of that name, loaded late because two of them bring in XML.
    write_atomically(path, import_module(f"missions.formats{suffix}").to_text(plan))
