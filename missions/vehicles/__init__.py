"""The kinds of vehicle that plans are made for. Cheap to import: no numpy, no numba."""

from collections.abc import Mapping
from typing import Literal

from missions.errors import InputError
from missions.vehicles.copter import COPTER
from missions.vehicles.kind import VehicleKind
from missions.vehicles.plane import PLANE

__all__ = ["DEFAULT_VEHICLE", "KINDS", "Vehicle", "VehicleKind", "kind_named"]

Vehicle = Literal["copter", "plane"]
KINDS: Mapping[str, VehicleKind] = {"copter": COPTER, "plane": PLANE}
DEFAULT_VEHICLE: Vehicle = "copter"


def kind_named(vehicle: str) -> VehicleKind:
    if not isinstance(vehicle, str) or vehicle not in KINDS:
        raise InputError(f"the vehicle must be {' or '.join(KINDS)}, not {vehicle!r}")
    return KINDS[vehicle]
