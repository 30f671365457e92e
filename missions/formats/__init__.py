"""The files that other programs read: missions, fences, routes and target lists."""

from missions.formats.export import EXPORT_SUFFIXES, export_plan
from missions.formats.target_table import write_targets

__all__ = ["EXPORT_SUFFIXES", "export_plan", "write_targets"]
