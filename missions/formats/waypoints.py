"""The `QGC WPL 110` text that Mission Planner, MAVProxy and pymavlink exchange."""

import math
from collections.abc import Iterable

from missions.errors import InputError
from missions.items import MissionItem

HEADER = "QGC WPL 110"
_FIELDS = 12


def to_text(items: Iterable[MissionItem]) -> str:
    """Positions keep seven decimals, which is all that MAVLink carries."""
    lines = [HEADER]
    for seq, item in enumerate(items):
        fields = (
            f"{seq}\t{int(seq == 0)}\t{item.frame:d}\t{item.command:d}",
            *(f"{param:.9g}" for param in item.params),
            f"{item.lat:.7f}\t{item.lon:.7f}\t{item.alt_m:.9g}\t1",
        )
        lines.append("\t".join(fields))
    return "\n".join(lines) + "\n"


def numbered_items(text: str) -> list[tuple[int, int, MissionItem]]:
    """Each item, after its line in the file and its sequence number."""
    lines = (
        (number, line.split())
        for number, line in enumerate(text.removeprefix("\ufeff").splitlines(), 1)
        if line.strip() and not line.lstrip().startswith("#")
    )
    _, header = next(lines, (0, [""]))
    if header[:2] != HEADER.split()[:2]:
        raise InputError(f"a waypoint file starts with the line {HEADER!r}, and this does not")
    if header != HEADER.split():
        raise InputError(f"this is {' '.join(header[:3])[:40]!r}, and only {HEADER!r} can be read")
    return [(number, *_item(number, fields)) for number, fields in lines]


def _item(line: int, fields: list[str]) -> tuple[int, MissionItem]:
    if len(fields) == 1:
        fields = fields[0].split(",")
    if len(fields) != _FIELDS:
        raise InputError(f"line {line} has {len(fields)} fields, and a mission item has {_FIELDS}")
    try:
        seq, frame, command = int(fields[0]), int(fields[2]), int(fields[3])
        # A spreadsheet may have saved it with decimal commas.
        p1, p2, p3, p4, lat, lon, alt_m = (float(field.replace(",", ".")) for field in fields[4:11])
    except ValueError:
        raise InputError(f"line {line} has a field that is not a number") from None
    if math.isinf(lat + lon + alt_m):
        raise InputError(f"line {line} has a position that is not finite")
    return seq, MissionItem(command, lat, lon, alt_m, (p1, p2, p3, p4), frame)
