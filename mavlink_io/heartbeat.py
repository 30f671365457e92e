"""What a heartbeat says about its sender: the kind of vehicle, and its flight modes."""

from typing import NamedTuple

from mavlink_io.dialect import Message, enum_name, mavlink
from mavlink_io.vehicles import FIRMWARES
from missions.errors import InputError

_ACCESSORIES = {
    mavlink.MAV_TYPE_ANTENNA_TRACKER,
    mavlink.MAV_TYPE_GCS,
    mavlink.MAV_TYPE_ONBOARD_CONTROLLER,
    mavlink.MAV_TYPE_GIMBAL,
    mavlink.MAV_TYPE_ADSB,
    mavlink.MAV_TYPE_CAMERA,
}


class ModeState(NamedTuple):
    """The part of a heartbeat that a pilot can change."""

    mode: str
    armed: bool


def is_autopilot(message: Message) -> bool:
    """Whether this is an autopilot's heartbeat, and not a station's, a gimbal's or a radio's."""
    return bool(
        message.get_type() == "HEARTBEAT"
        and message.autopilot != mavlink.MAV_AUTOPILOT_INVALID
        and message.type not in _ACCESSORIES
    )


def is_armed(heartbeat: Message) -> bool:
    return bool(heartbeat.base_mode & mavlink.MAV_MODE_FLAG_SAFETY_ARMED)


def vehicle_kind(heartbeat: Message) -> str:
    """Its name in FIRMWARES, such as copter, or else a description such as "ground rover"."""
    kind = enum_name("MAV_TYPE", heartbeat.type).lower().replace("_", " ")
    if heartbeat.autopilot != mavlink.MAV_AUTOPILOT_ARDUPILOTMEGA:
        # Another autopilot numbers its modes differently, so it must never pass for ours.
        return f"{enum_name('MAV_AUTOPILOT', heartbeat.autopilot)} {kind}"
    return next(
        (name for name, each in FIRMWARES.items() if heartbeat.type in each.MAV_TYPES), kind
    )


def mode_name(vehicle: str, number: int) -> str:
    name = enum_name(FIRMWARES[vehicle].MODE_ENUM, number) if vehicle in FIRMWARES else str(number)
    return f"MODE_{name}" if name == str(number) else name


def mode_state(heartbeat: Message) -> ModeState:
    return ModeState(mode_name(vehicle_kind(heartbeat), heartbeat.custom_mode), is_armed(heartbeat))


def mode_number(vehicle: str, name: str) -> int:
    numbers = mavlink.enums[FIRMWARES[vehicle].MODE_ENUM] if vehicle in FIRMWARES else ()
    for number in numbers:
        if mode_name(vehicle, number) == name.upper():
            return int(number)
    raise InputError(f"a {vehicle} has no flight mode {name!r}")


def preference(heartbeat: Message) -> tuple[bool, int, int]:
    """A sort key for several autopilots on one link: those that we can fly first, then by id."""
    flyable = vehicle_kind(heartbeat) in FIRMWARES
    return not flyable, heartbeat.get_srcSystem(), heartbeat.get_srcComponent()
