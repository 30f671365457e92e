"""Airframes that run Copter or Plane, but that no plan is made for."""

from groundstation.preflight.checklist import Finding
from mavlink_io import Link
from mavlink_io.dialect import mavlink
from mavlink_io.exchange import Cancel
from mavlink_io.vehicles.plane import VTOL_TYPES

_HELICOPTER_FRAME_CLASSES = (6, 11, 13)
_HELICOPTER = "a helicopter", "its rotor's run-up and its handling are not modelled"
_QUADPLANE = "a QuadPlane", "its take-off, transitions and landing are not modelled"


def unsupported_airframe(link: Link, cancel: Cancel | None) -> Finding | None:
    """The refusal of a helicopter or a QuadPlane. A heartbeat alone need not show either."""
    now = link.telemetry()
    if now.vehicle not in ("copter", "plane"):
        return None
    found = link.read_parameters(["FRAME_CLASS"], cancel) if now.vehicle == "copter" else {}
    if not found:
        # Plane has no FRAME_CLASS, and with Q_MAV_TYPE it can call itself any kind of copter.
        if enabled := link.read_parameters(["Q_ENABLE"], cancel).get("Q_ENABLE"):
            return _refusal(*_QUADPLANE, f"Q_ENABLE is {enabled:g}")
    elif found["FRAME_CLASS"] in _HELICOPTER_FRAME_CLASSES:
        return _refusal(*_HELICOPTER, f"FRAME_CLASS is {found['FRAME_CLASS']:g}")
    if now.mav_type in VTOL_TYPES:
        return _refusal(*_QUADPLANE, "its heartbeat says so")
    if now.mav_type == mavlink.MAV_TYPE_HELICOPTER:
        return _refusal(*_HELICOPTER, "its heartbeat says so")
    return None


def _refusal(name: str, reason: str, sign: str) -> Finding:
    detail = f"The aircraft is {name} ({sign}), which is not supported: {reason}."
    return Finding("fail", detail, "Use a multirotor or a plain fixed wing.")
