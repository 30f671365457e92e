"""Whether the aircraft can take the pictures of a camera plan."""

from collections.abc import Iterator
from itertools import pairwise

from groundstation.preflight.checklist import Finding
from groundstation.preflight.parameters.rows import Checked, numbered
from groundstation.preflight.snapshot import AircraftSnapshot
from missions.plan import Plan

_SHUTTER = 10
_SERVO, _RELAY = 1, 2
"""Of CAM1_TYPE."""
_OUTPUTS = numbered("SERVO#_FUNCTION", 1, 16)


def _takes_pictures(snapshot: AircraftSnapshot, plan: Plan) -> bool:
    return plan.request.mission.camera


def _has_servo_shutter(snapshot: AircraftSnapshot, plan: Plan) -> bool:
    # Up to 4.3 there is no value for "none", and a servo is the default.
    found = snapshot.parameters
    return found.get("CAM1_TYPE") == _SERVO or found.get("CAM_TRIGG_TYPE") == 0


def _camera(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    name = snapshot.spelling("CAM1_TYPE", "CAM_TRIGG_TYPE")
    if not _has_servo_shutter(snapshot, plan):
        lack = "" if snapshot.parameter(name) else f"{name} is 0"
    elif _SHUTTER in map(snapshot.parameter, _OUTPUTS.split()):
        lack = ""
    else:
        lack = f"none of SERVO1_FUNCTION to SERVO16_FUNCTION is {_SHUTTER}"
    if lack:
        detail = f"The plan takes pictures, but the aircraft has no camera: {lack}."
        yield Finding("warn", detail, "Set up the camera, and reboot the autopilot.")
    else:
        yield Finding("pass", "A camera is set up.")


def _interval(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    needs_s = snapshot.parameter("CAM1_INTRVAL_MIN") + snapshot.parameter("CAM_MIN_INTERVAL") / 1000
    if late := _closer_than(needs_s, plan):
        detail = (
            f"It waits {needs_s:g} s between pictures, so {late} of {len(plan.route)} will be late."
        )
        name = snapshot.spelling("CAM1_INTRVAL_MIN", "CAM_MIN_INTERVAL")
        yield Finding("warn", detail, f"Lower {name}, or plan a slower flight.")


def _presses_a_shutter(snapshot: AircraftSnapshot, plan: Plan) -> bool:
    is_old = "CAM_TRIGG_TYPE" in snapshot.parameters
    presses = is_old or snapshot.parameter("CAM1_TYPE") in (_SERVO, _RELAY)
    return presses and _takes_pictures(snapshot, plan)


def _press(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    held_s = snapshot.parameter("CAM1_DURATION") + snapshot.parameter("CAM_DURATION") / 10
    if lost := _closer_than(held_s, plan):
        detail = (
            f"It holds the shutter for {held_s:g} s, so up to {lost} of {len(plan.route)} "
            "pictures will be lost."
        )
        name = snapshot.spelling("CAM1_DURATION", "CAM_DURATION")
        yield Finding("warn", detail, f"Lower {name}, or plan a slower flight.")


def _closer_than(gap_s: float, plan: Plan) -> int:
    """How many pictures follow the one before sooner than that."""
    return sum(b.predicted_time_s - a.predicted_time_s < gap_s for a, b in pairwise(plan.route))


ROWS = (
    Checked("CAM1_TYPE|CAM_TRIGG_TYPE", "Camera", "No camera", _camera, _takes_pictures),
    Checked(_OUTPUTS, "Camera", "A servo shutter with no output", when=_has_servo_shutter),
    Checked(
        "CAM1_INTRVAL_MIN|CAM_MIN_INTERVAL", "Camera", "Late pictures", _interval, _takes_pictures
    ),
    Checked("CAM1_DURATION|CAM_DURATION", "Camera", "Lost pictures", _press, _presses_a_shutter),
)
