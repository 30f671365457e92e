"""The one place that imports pymavlink.

The MAVLink 2 module is imported by name: `pymavlink.mavutil` would choose one from the
environment, and swap it on the first packet.
"""

from typing import Any

from pymavlink.dialects.v20 import ardupilotmega as mavlink

__all__ = ["Message", "enum_name", "mavlink"]

Message = Any
"""Any of the dialect's message classes. Each has its own fields."""


def enum_name(enum: str, value: int, prefix: str | None = None) -> str:
    """A value's short name, such as DENIED for MAV_RESULT 2, or else its number."""
    entry = mavlink.enums[enum].get(value)
    if entry is None or entry.name.endswith("ENUM_END"):
        return str(value)
    return str(entry.name.removeprefix(prefix or f"{enum}_"))
