"""The states of a flight, and the orders that each one refuses."""

from typing import Literal

from groundstation.scoring.steps import is_airborne
from mavlink_io import Refused, Telemetry
from mavlink_io.takeoff import require_near_ground

State = Literal["disarmed", "armed", "starting", "on mission", "holding", "off mission"]
"""The first three are on the ground, where "starting" is armed in AUTO. "off mission" is any other
mode in the air: a return, a landing, a failsafe or the pilot."""

Order = Literal[
    "upload", "launch", "abort", "hold", "resume", "return", "land", "replan", "reroute", "compare"
]
""""replan" holds and finds a new route, and "reroute" flies it. "compare" only reads."""

_GROUND: tuple[State, ...] = ("disarmed", "armed", "starting")
_AIR: tuple[State, ...] = ("on mission", "holding", "off mission")
_HALF_WRITTEN = "the aircraft is armed in {mode}, and would fly the mission half written."
_NOT_ARMED = "the aircraft is not armed, so it cannot {order}"

_REFUSALS: dict[Order, dict[State, str]] = {
    "upload": {
        "starting": f"{_HALF_WRITTEN} Disarm it first",
        "on mission": f"{_HALF_WRITTEN} Hold it first",
    },
    "launch": dict.fromkeys(_AIR, "not launched: the aircraft is already armed and may be flying"),
    # A rolling plane reports that it flies, so the height decides this one.
    "abort": {},
    "hold": {"disarmed": _NOT_ARMED},
    "resume": {
        "disarmed": _NOT_ARMED,
        "armed": "the aircraft is on the ground, so resuming would launch it",
    },
    "return": {"disarmed": _NOT_ARMED},
    "land": {"disarmed": _NOT_ARMED},
    "replan": dict.fromkeys(
        _GROUND, "the aircraft is not in the air; plan the next battery instead"
    ),
    "reroute": dict.fromkeys(
        (*_GROUND, "on mission", "off mission"),
        "nothing was uploaded: the aircraft is in {mode}, and no longer holding",
    ),
    "compare": {},
}


def state_of(now: Telemetry) -> State:
    """The state follows the aircraft's reports, since a pilot or a failsafe can change it too."""
    if not now.armed:
        return "disarmed"
    if not (now.flying or is_airborne(now)):
        return "starting" if now.on_mission else "armed"
    return "on mission" if now.on_mission else "holding" if now.holding else "off mission"


def in_the_air(now: Telemetry) -> bool:
    return state_of(now) in _AIR


def require_state(order: Order, now: Telemetry) -> None:
    if order == "abort":
        require_near_ground(now)
    if refusal := _REFUSALS[order].get(state_of(now)):
        raise Refused(refusal.format(mode=now.mode, order=order))
