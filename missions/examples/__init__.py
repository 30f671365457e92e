"""An invented farm inspection, for the demo and for a first look at the console."""

from pathlib import Path

from missions.aircraft import Aircraft
from missions.readers import read_targets
from missions.request import Budget, PlanRequest
from missions.target import LatLon

__all__ = ["EXAMPLE_TARGETS", "example_request"]

EXAMPLE_TARGETS = Path(__file__).with_name("farm.csv")


def example_request() -> PlanRequest:
    """A copter whose battery reaches about two thirds of the targets."""
    return PlanRequest(
        targets=read_targets(EXAMPLE_TARGETS).targets,
        start=LatLon(38.6235, -100.721),
        aircraft=Aircraft(speed_mps=5.0, accel_mps2=2.5, altitude_m=12.0),
        budget=Budget(length_m=580.0),
    )
