"""A copter's hover while its route is replaced: reaching it, checking it, and staying in it."""

import time
from collections.abc import Callable

from mavlink_io import Cancelled, Link, Telemetry
from missions.errors import GroundStationError, OperationError
from missions.frame import distance_m
from missions.plan import Plan

_HOVER_MPS = 0.4
_HOVER_WAIT_S = 30.0
_MOST_DRIFT_M = 3.0
_POLL_S = 0.05


def come_to_hover(link: Link, cancel: Callable[[], bool] | None) -> None:
    link.hold(cancel)
    deadline = time.monotonic() + _HOVER_WAIT_S
    while not _is_still(link.telemetry()):
        if cancel and cancel():
            raise Cancelled("the search for a new route was called off")
        if time.monotonic() > deadline:
            raise OperationError("the aircraft was told to hold, but was not seen to hover")
        time.sleep(_POLL_S)


def require_hover_at_start(telemetry: Telemetry, plan: Plan) -> None:
    if not plan.request.mission.airborne:
        raise OperationError("that plan starts on the ground, so it cannot be flown from here")
    if telemetry.position is None or telemetry.stale("position"):
        raise OperationError("nothing was uploaded: the aircraft's position is not current")
    drift_m = distance_m(telemetry.position, plan.request.start)
    if drift_m > _MOST_DRIFT_M:
        raise OperationError(
            f"nothing was uploaded: the aircraft is now {drift_m:.0f} m from where the new route "
            "starts. Replan again."
        )


def stay(link: Link, *, mission_in_doubt: bool) -> str:
    """After a failed upload, keep the aircraft off a doubtful mission and say what it is doing."""
    try:
        if mission_in_doubt and link.telemetry().mode == "AUTO":
            link.hold()
    except GroundStationError:
        return "It is in AUTO and did not obey Hold: TAKE CONTROL."
    telemetry = link.telemetry()
    seen = "was last seen" if telemetry.link_lost else "is"
    doing = "holding " * telemetry.holding
    choices = "Do not switch it to AUTO:" if mission_in_doubt else "Resume the old route,"
    return f"The aircraft {seen} {doing}in {telemetry.mode}. {choices} replan, return or land."


def _is_still(telemetry: Telemetry) -> bool:
    return not telemetry.stale("position") and (telemetry.groundspeed_mps or 0) < _HOVER_MPS
