"""A fast model of how ArduPilot flies a mission."""

from missions.tracking.model import FlightModel, FlightState

__all__ = ["FlightModel", "FlightState"]
