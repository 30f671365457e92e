"""The wire to the aircraft."""

from mavlink_io.state import TelemetryState
from mavlink_io.telemetry import StatusText, Telemetry

__all__ = ["StatusText", "Telemetry", "TelemetryState"]
