"""Targets and zones from the files that operators have."""

from missions.readers.field import check_field
from missions.readers.options import ReadOptions
from missions.readers.places import parse_place
from missions.readers.targets import TargetList, read_targets

__all__ = ["ReadOptions", "TargetList", "check_field", "parse_place", "read_targets"]
