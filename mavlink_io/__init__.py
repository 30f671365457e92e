"""The wire to the aircraft."""

from mavlink_io.capacity import Capacity
from mavlink_io.connection import connect
from mavlink_io.dronekit import from_dronekit
from mavlink_io.errors import (
    Cancelled,
    NoAnswer,
    OtherStation,
    PilotInControl,
    Refused,
    UploadFailed,
)
from mavlink_io.link import Link
from mavlink_io.ports.serial_port import SerialPort, likely_ports
from mavlink_io.state import TelemetryState
from mavlink_io.telemetry import StatusText, Telemetry
from mavlink_io.tlog import read_log
from mavlink_io.transfer.items import differences

__all__ = [
    "Cancelled",
    "Capacity",
    "Link",
    "NoAnswer",
    "OtherStation",
    "PilotInControl",
    "Refused",
    "SerialPort",
    "StatusText",
    "Telemetry",
    "TelemetryState",
    "UploadFailed",
    "connect",
    "differences",
    "from_dronekit",
    "likely_ports",
    "read_log",
]
