"""What the workflows ask of each kind of vehicle. Its own facts are in `missions.vehicles`."""

from groundstation.vehicles import copter, plane
from groundstation.vehicles.rules import VehicleRules
from missions.vehicles import for_vehicle

RULES = {"copter": copter.RULES, "plane": plane.RULES}


def rules_for(vehicle: str) -> VehicleRules:
    return for_vehicle(RULES, vehicle)
