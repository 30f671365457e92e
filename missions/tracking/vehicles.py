"""The flight model of each kind of vehicle."""

from collections.abc import Mapping

from missions.aircraft import Wind
from missions.tracking.copter_dynamics import CopterDynamics
from missions.tracking.dynamics import Dynamics
from missions.tracking.plane_dynamics import PlaneDynamics
from missions.tuning import complete_tuning
from missions.vehicles import Vehicle, for_vehicle

DYNAMICS: dict[str, type[Dynamics]] = {"copter": CopterDynamics, "plane": PlaneDynamics}


def dynamics_for(vehicle: Vehicle, tuning: Mapping[str, float], wind: Wind) -> Dynamics:
    """Settings that `tuning` leaves out are stock."""
    return for_vehicle(DYNAMICS, vehicle)(complete_tuning(vehicle, tuning), wind)
