"""Everything that the checks need to know, read from the aircraft in one go."""

import time
from contextlib import suppress
from dataclasses import dataclass, field

from mavlink_io import Capacity, Link, NoAnswer, Refused, Telemetry
from mavlink_io.channel import STATION
from mavlink_io.exchange import Cancel
from mavlink_io.telemetry import Topic
from mavlink_io.vehicles import FIRMWARES
from missions.errors import InputError
from missions.items import MissionItem
from missions.plan import Plan
from missions.target import LatLon
from missions.tuning import complete_tuning, full_tuning, tuning_from_parameters

FIX_3D = 3

_FIRST_TELEMETRY_S = 8.0
_ASK_AGAIN_S = 3.0
_TOPICS: tuple[Topic, ...] = ("position", "battery", "gps", "ekf", "landed")


@dataclass(frozen=True)
class AircraftSnapshot:
    telemetry: Telemetry
    parameters: dict[str, float] = field(default_factory=dict)
    prearm_messages: tuple[str, ...] = ()
    fence: tuple[MissionItem, ...] | None = ()
    """None if the aircraft would not give it."""
    other_aircraft: tuple[int, ...] = ()
    station: int = STATION.system
    """Our own system id."""
    capacity: Capacity = field(default_factory=Capacity)

    def parameter(self, name: str) -> float:
        """Its value, or zero where the firmware lacks it, which for all of these means off."""
        return self.parameters.get(name, 0.0)

    def spelling(self, *names: str) -> str:
        """The one of these that the firmware has, or else the first."""
        return next((name for name in names if name in self.parameters), names[0])

    def tuning(self, plan: Plan) -> dict[str, float]:
        """The aircraft's own. The plan's if that cannot be flown, as the Navigation line says."""
        aircraft = plan.request.aircraft
        own = tuning_from_parameters(aircraft.vehicle, self.parameters)
        try:
            return complete_tuning(aircraft.vehicle, full_tuning(aircraft) | own)
        except InputError:
            return full_tuning(aircraft)

    @property
    def fence_is_on(self) -> bool:
        """Now, or in flight. A switch can turn it on too, which shows only in the telemetry."""
        by_parameter = self.parameter("FENCE_ENABLE") or self.parameter("FENCE_AUTOENABLE")
        return bool(by_parameter or self.telemetry.fence_enabled)

    @property
    def launch_point(self) -> LatLon | None:
        """Home, as it will be in flight: arming moves it to where the aircraft stands."""
        telemetry = self.telemetry
        return telemetry.home if telemetry.armed else known_position(telemetry)


def known_position(telemetry: Telemetry) -> LatLon | None:
    has_fix = (telemetry.gps_fix or 0) >= FIX_3D and not telemetry.stale("position")
    return telemetry.position if has_fix else None


def elevation_m(telemetry: Telemetry) -> float | None:
    """The aircraft's own height above sea level, which it takes from its GPS."""
    if known_position(telemetry) is None or telemetry.home_elevation_m is None:
        return None
    # Until it is armed, its home may be where it was switched on.
    return telemetry.home_elevation_m + (0.0 if telemetry.armed else telemetry.altitude_m or 0.0)


def settled_telemetry(link: Link, wait_s: float, cancel: Cancel | None) -> Telemetry:
    """Wait for one report of everything, and then up to `wait_s` for a boot to finish."""
    with suppress(NoAnswer):
        link.wait_for(_has_reported, _FIRST_TELEMETRY_S, "telemetry", cancel)
    deadline_s = time.monotonic() + wait_s
    while (left_s := deadline_s - time.monotonic()) > 0:
        with suppress(NoAnswer):
            return link.wait_for(
                _has_booted, min(left_s, _ASK_AGAIN_S), "the aircraft to be ready", cancel
            )
        if _only_its_mode_is_wrong(link):
            break
    return link.telemetry()


def launch_mends(complaint: str, telemetry: Telemetry) -> bool:
    """Whether a pre-arm message is about a mode that the launch leaves before it arms."""
    return "mode not armable" in complaint.lower() and _launch_changes_mode(telemetry)


def take_snapshot(
    link: Link, parameters: dict[str, float], cancel: Cancel | None
) -> AircraftSnapshot:
    fence = None
    with suppress(Refused):
        fence = link.download("fence", cancel=cancel) if "FENCE_TYPE" in parameters else ()
    messages = tuple(link.prearm_messages())
    return AircraftSnapshot(
        link.telemetry(),
        parameters,
        messages,
        fence,
        link.other_aircraft,
        link.station,
        link.capacity,
    )


def _has_reported(telemetry: Telemetry) -> bool:
    has_home = telemetry.home is not None or not telemetry.ekf_ok
    return has_home and not any(map(telemetry.stale, _TOPICS))


def _is_located(telemetry: Telemetry) -> bool:
    return bool(known_position(telemetry) and telemetry.ekf_ok and telemetry.home)


def _has_booted(telemetry: Telemetry) -> bool:
    return _is_located(telemetry) and telemetry.prearm_ok is not False


def _launch_changes_mode(telemetry: Telemetry) -> bool:
    firmware = FIRMWARES.get(telemetry.vehicle)
    return bool(firmware and firmware.arming_mode(telemetry.mode))


def _only_its_mode_is_wrong(link: Link) -> bool:
    """No wait mends that, and only the autopilot's messages tell it from a boot's complaints."""
    now = link.telemetry()
    if not (_is_located(now) and _launch_changes_mode(now)):
        return False
    return all(launch_mends(complaint, now) for complaint in link.prearm_messages())
