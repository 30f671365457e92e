"""A flight in progress: its states, the orders that each allows, and its alerts.

The front ends reach the aircraft only through these names.
"""

from groundstation.flight.flight import Flight
from groundstation.flight.machine import Task
from groundstation.flight.rejoin import left_in_the_air
from groundstation.flight.states import Order
from groundstation.flight.station import Station
from groundstation.flight.upload import UploadResult
from mavlink_io import Cancelled, StatusText, Telemetry, likely_ports
from mavlink_io.telemetry import Topic

__all__ = [
    "Cancelled", "Flight", "Order", "Station", "StatusText", "Task", "Telemetry", "Topic",
    "UploadResult", "left_in_the_air", "likely_ports",
]  # fmt: skip
