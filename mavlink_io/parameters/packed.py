"""ArduPilot's packed parameter file."""

import math
import struct

from mavlink_io.errors import Refused
from mavlink_io.parameters.by_name import as_typed

PATH = "@PARAM/param.pck"

_MAGIC = 0x671B
_HEADER = struct.Struct("<HHH")
_VALUES = {kind: struct.Struct(f"<{code}") for kind, code in enumerate("bhif", 1)}


def unpack(data: bytes) -> dict[str, float]:
    """The file's parameters. It leaves out those of a feature that is switched off.

    An entry is a type, the lengths of the name's shared start and of its rest, that rest, and a
    value. Zeros pad between entries.
    """
    values: dict[str, float] = {}
    name, at, entries = b"", _HEADER.size, 0
    try:
        magic, count, _ = _HEADER.unpack_from(data)
        while at < len(data):
            if not data[at]:
                at += 1
                continue
            layout, (more, shared) = _VALUES[data[at]], divmod(data[at + 1], 16)
            value_at = at + 3 + more
            name = name[:shared] + data[at + 2 : value_at]
            if math.isfinite(value := layout.unpack_from(data, value_at)[0]):
                values[name.decode("ascii")] = as_typed(value)
            at, entries = value_at + layout.size, entries + 1
    except (LookupError, struct.error, UnicodeDecodeError) as error:
        raise Refused("the aircraft's parameter file is damaged") from error
    if (magic, count) != (_MAGIC, entries):
        raise Refused("the aircraft's parameter file is not whole")
    return values
