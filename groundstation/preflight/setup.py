"""What a plan can take from the aircraft, in place of the operator's typing."""

from dataclasses import dataclass
from typing import cast

from groundstation.preflight.airframe import unsupported_airframe
from groundstation.preflight.parameters.reading import read_in_rounds
from groundstation.preflight.parameters.table import modelled
from groundstation.preflight.snapshot import elevation_m, known_position, settled_telemetry
from mavlink_io import Link
from mavlink_io.exchange import Cancel
from missions.errors import InputError, OperationError
from missions.target import LatLon
from missions.tuning import complete_tuning, tuning_from_parameters, worth_storing
from missions.vehicles import KINDS, Vehicle


@dataclass(frozen=True)
class AircraftSetup:
    vehicle: Vehicle
    position: LatLon
    heading_deg: float | None
    tuning: dict[str, float]
    """By the keys of `missions.tuning`, in SI."""
    elevation_m: float | None = None
    """Above sea level, by its GPS."""

    @property
    def start(self) -> LatLon:
        return self.position


def aircraft_setup(
    link: Link, *, wait_s: float = 0.0, cancel: Cancel | None = None
) -> AircraftSetup:
    """Where it stands and how it is tuned. `wait_s` gives a fresh boot time to find itself."""
    if refusal := unsupported_airframe(link, cancel):
        raise OperationError(f"no plan was made. {refusal.detail} {refusal.advice}")
    if (found := link.telemetry().vehicle) not in KINDS:
        kinds = " and ".join(f"{name}s" for name in KINDS)
        raise OperationError(f"plans are for ArduPilot {kinds}, but this is a {found}")
    vehicle = cast(Vehicle, found)
    telemetry = settled_telemetry(link, wait_s, cancel)
    if telemetry.flying:
        raise OperationError("the aircraft is flying, so its position is no place to take off from")
    if (position := known_position(telemetry)) is None:
        raise OperationError(
            "the aircraft has no GPS position yet. Stand it under open sky and try again."
        )
    wanted = [*modelled(vehicle), *((name,) for name in KINDS[vehicle].telltales)]
    tuning = tuning_from_parameters(vehicle, read_in_rounds(link, lambda _: wanted, cancel))
    try:
        complete_tuning(vehicle, tuning)
    except InputError as error:
        raise OperationError(f"the aircraft's parameters cannot be planned for: {error}") from error
    tuning = worth_storing(vehicle, tuning)
    return AircraftSetup(vehicle, position, telemetry.heading_deg, tuning, elevation_m(telemetry))
