"""An invented farm inspection, for the demo and for a first look at the console."""

from dataclasses import replace
from pathlib import Path

from missions.aircraft import Aircraft
from missions.readers import read_targets
from missions.request import Budget, PlanRequest
from missions.target import LatLon

__all__ = ["EXAMPLE_TARGETS", "battery_example", "example_request"]

EXAMPLE_TARGETS = Path(__file__).with_name("farm.csv")


def example_request() -> PlanRequest:
    """A copter whose battery reaches about two thirds of the targets."""
    return PlanRequest(
        targets=read_targets(EXAMPLE_TARGETS).targets,
        start=LatLon(38.6235, -100.721),
        aircraft=Aircraft(speed_mps=5.0, accel_mps2=2.5, altitude_m=12.0),
        budget=Budget(length_m=580.0),
    )


def battery_example() -> PlanRequest:
    """The same farm with a top speed and a time. Its search takes longer to compile."""
    request = example_request()
    return replace(
        request,
        aircraft=replace(request.aircraft, speed_mps=10.0, max_speed_mps=10.0),
        budget=Budget(time_s=180.0, reserve=0.2),
    )
