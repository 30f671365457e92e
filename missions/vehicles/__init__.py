"""The kinds of vehicle that plans are made for. Cheap to import: no numpy, no numba."""

from collections.abc import Mapping
from typing import Literal, TypeVar

from missions.errors import InputError
from missions.vehicles.copter import COPTER
from missions.vehicles.kind import VehicleKind
from missions.vehicles.plane import PLANE

Entry = TypeVar("Entry")
Vehicle = Literal["copter", "plane"]
KINDS: Mapping[str, VehicleKind] = {"copter": COPTER, "plane": PLANE}
DEFAULT_VEHICLE: Vehicle = "copter"


def for_vehicle(table: Mapping[str, Entry], vehicle: str) -> Entry:
    """A kind's entry in a package's table. There is no fall-through."""
    if not isinstance(vehicle, str) or vehicle not in table:
        raise InputError(f"the vehicle must be {' or '.join(table)}, not {vehicle!r}")
    return table[vehicle]


def kind_named(vehicle: str) -> VehicleKind:
    return for_vehicle(KINDS, vehicle)
