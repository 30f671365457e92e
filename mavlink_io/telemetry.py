"""What is known of the aircraft at one moment."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from mavlink_io.vehicles import FIRMWARES
from missions.target import LatLon

Topic = Literal[
    "heartbeat", "position", "speed", "battery", "gps", "ekf", "mission", "landed", "sticks"
]

LINK_LOST_AFTER_S = 3.0
POSITION_STALE_AFTER_S = 2.0
STALE_AFTER_S = 5.0
"""For topics that come once a second: a few lost packets in a row are ordinary on a radio."""


@dataclass(frozen=True)
class StatusText:
    """A line from the autopilot."""

    time_s: float
    """Unix time."""
    severity: int
    """0 (emergency) to 7 (debug). 4 is a warning."""
    text: str
    """Control characters are spelt out. It may still look like markup."""


@dataclass(frozen=True)
class Telemetry:
    """The aircraft's state. None means not reported yet. For values that are old, see `stale`."""

    vehicle: str = "unknown"
    """The word copter or plane, or else a description such as "ground rover"."""
    mode: str = ""
    """ArduPilot's name, such as AUTO."""
    armed: bool = False
    failsafe: bool = False
    landed: bool | None = None
    simulated: Literal["built-in", "sitl"] | None = None
    firmware: str | None = None

    position: LatLon | None = None
    altitude_m: float | None = None
    """Above home."""
    groundspeed_mps: float | None = None
    airspeed_mps: float | None = None
    climb_mps: float | None = None
    heading_deg: float | None = None
    boot_time_s: float | None = None
    """The aircraft's own clock at `position`. A simulator's runs faster than ours."""
    home: LatLon | None = None

    battery_v: float | None = None
    battery_a: float | None = None
    battery_fraction: float | None = None
    """What is left, from 0 to 1."""
    gps_fix: int | None = None
    """GPS_FIX_TYPE: 3 is a 3D fix, and higher is better."""
    satellites: int | None = None
    hdop: float | None = None
    ekf_flags: int | None = None
    ekf_ok: bool | None = None
    """It has its attitude, velocity and absolute position."""
    ekf_variance: float | None = None
    """The worst of velocity, position, height and compass. ArduPilot's failsafe is at 0.8."""
    prearm_ok: bool | None = None
    """None too when the arming checks are switched off."""
    fence_enabled: bool | None = None
    fence_breached: bool = False

    current_item: int | None = None
    mission_total: int | None = None
    """Leaves out home, so it is the number of the last item."""
    mission_done: bool = False

    link_age_s: float = math.inf
    """Since anything was heard from the autopilot."""
    loss: float = 0.0
    """The fraction of its recent packets that did not arrive."""
    ages_s: Mapping[Topic, float] = field(default_factory=dict)
    """Since each topic was last reported. One never reported is left out."""
    messages: tuple[StatusText, ...] = ()
    """The most recent, oldest first, without the lines that announce each waypoint."""
    reboots: int = 0
    home_elevation_m: float | None = None
    """Above sea level."""
    intervals_s: Mapping[Topic, float] = field(default_factory=dict)
    """How long each topic may take to come, where the telemetry is fitted to a slow link."""
    mav_type: int | None = None
    """What its heartbeat calls the airframe, such as a helicopter among the copters."""

    landing: bool = False
    """It is in the final descent of a landing."""
    rc_ok: bool | None = None
    """The pilot's transmitter is heard. None if there is no sign of a receiver."""
    rc_channels_us: tuple[int, ...] = ()
    """The receiver's 16 pulse widths, with zero for a channel that it lacks."""

    @property
    def link_lost(self) -> bool:
        return self.link_age_s > LINK_LOST_AFTER_S

    @property
    def flying(self) -> bool:
        """Armed, and not known to be on the ground."""
        return self.armed and not self.landed

    @property
    def holding(self) -> bool:
        """The mode is one of this vehicle's hold modes, whoever chose it."""
        return self.vehicle in FIRMWARES and self.mode in FIRMWARES[self.vehicle].HOLD_MODES

    @property
    def automatic(self) -> bool:
        """The mode is one in which the autopilot flies, and not the pilot."""
        return self.vehicle in FIRMWARES and self.mode in FIRMWARES[self.vehicle].AUTOMATIC_MODES

    @property
    def on_mission(self) -> bool:
        """Armed, in a mode that flies the mission's items."""
        return self.armed and self.mode in ("AUTO", "AUTO_RTL")

    @property
    def lands_in_place(self) -> bool:
        """Land takes it straight down, and not by the landing sequence in its mission."""
        return self.vehicle in FIRMWARES and FIRMWARES[self.vehicle].LAND_MODE is not None

    def stale(self, topic: Topic) -> bool:
        """Whether a topic's values are too old to trust, or have never come."""
        limit_s = POSITION_STALE_AFTER_S if topic == "position" else STALE_AFTER_S
        # Room for two lost, or for the 2 s that ArduPilot adds while the radio's queue is long.
        limit_s = max(limit_s, 3 * self.intervals_s.get(topic, 0.0) + 2)
        return self.link_lost or self.ages_s.get(topic, math.inf) > limit_s
