"""Targets and zones from the files that operators have."""

from missions.readers.field import check_field
from missions.readers.options import ReadOptions
from missions.readers.places import parse_place
from missions.readers.targets import TARGET_SUFFIXES, TargetList, read_targets
from missions.readers.zones import ZONE_SUFFIXES, ZoneList, read_zones

__all__ = [
    "TARGET_SUFFIXES",
    "ZONE_SUFFIXES",
    "ReadOptions",
    "TargetList",
    "ZoneList",
    "check_field",
    "parse_place",
    "read_targets",
    "read_zones",
]
