"""Is this aircraft, as it stands, fit to fly this plan? Nothing here changes the aircraft."""

from groundstation.preflight.checklist import Check, Checklist
from groundstation.preflight.run import run_preflight
from groundstation.preflight.setup import AircraftSetup, aircraft_setup

__all__ = ["AircraftSetup", "Check", "Checklist", "aircraft_setup", "run_preflight"]
