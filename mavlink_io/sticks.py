"""The pilot's sticks, as the autopilot reads them from its receiver's channels."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal, Self

from mavlink_io.telemetry import Telemetry
from mavlink_io.vehicles import FIRMWARES

Stick = Literal["roll", "pitch", "throttle"]

# An abort has no time to read these, so a plane's are read with its sticks.
THROW_PARAMETERS = ("TKOFF_THR_MINACC", "TKOFF_THR_MINSPD")
LEAST_SPEED_PARAMETERS = ("AIRSPEED_MIN", "ARSPD_FBW_MIN")

_STOCK_CHANNELS: dict[Stick, int] = {"roll": 1, "pitch": 2, "throttle": 3}
_STOCK_CALIBRATION = {"MIN": 1100, "MAX": 1900, "TRIM": 1500, "DZ": 30, "REVERSED": 0}
_CALIBRATION_USED = {
    "roll": ("TRIM", "DZ"),
    "pitch": ("TRIM", "DZ"),
    "throttle": ("MIN", "MAX", "DZ", "REVERSED"),
}
_CHANNELS = range(1, 17)


@dataclass(frozen=True)
class StickSetup:
    """Which channel each stick is on, its calibration, and the options that give it an effect."""

    parameters: Mapping[str, float] = field(default_factory=dict)
    reboots: int = 0
    """How many there had been when it was read. A new RCMAP takes effect at the next."""

    @classmethod
    def read(cls, read: Callable[[Iterable[str]], Mapping[str, float]], now: Telemetry) -> Self:
        firmware = FIRMWARES.get(now.vehicle)
        options = firmware.STICK_OPTIONS if firmware else {}
        names = [*(f"RCMAP_{stick.upper()}" for stick in _STOCK_CHANNELS), *options]
        if firmware and firmware.THROTTLE_CUT_MODE:
            names += [*THROW_PARAMETERS, *LEAST_SPEED_PARAMETERS]
        mapped = cls(read(names))
        calibration = read(
            f"RC{mapped.channel(stick)}_{part}"
            for stick in _STOCK_CHANNELS
            for part in _CALIBRATION_USED[stick]
        )
        return cls({**options, **mapped.parameters, **calibration}, now.reboots)

    def channel(self, stick: Stick) -> int:
        number = int(self.parameters.get(f"RCMAP_{stick.upper()}", 0))
        return number if number in _CHANNELS else _STOCK_CHANNELS[stick]

    def throttle(self, now: Telemetry) -> float | None:
        """From 0, closed, to 1. None while no transmitter is heard."""
        pulse_us = self._pulse_us("throttle", now)
        return None if pulse_us is None else self._opening(pulse_us)

    @property
    def throttle_middle(self) -> float:
        """What `throttle` gives at half travel. The dead zone at the bottom puts it below 0.5."""
        return self._opening((self._of("throttle", "MIN") + self._of("throttle", "MAX")) / 2)

    def off_centre_us(self, stick: Stick, now: Telemetry) -> float:
        """How far the roll or the pitch stick is outside its dead zone."""
        if (pulse_us := self._pulse_us(stick, now)) is None:
            return 0.0
        return max(0.0, abs(pulse_us - self._of(stick, "TRIM")) - self._of(stick, "DZ"))

    def _opening(self, pulse_us: float) -> float:
        low, high, dead = (self._of("throttle", part) for part in ("MIN", "MAX", "DZ"))
        travel_us = high - pulse_us if self._of("throttle", "REVERSED") else pulse_us - low
        return min(max((travel_us - dead) / max(high - low - dead, 1), 0.0), 1.0)

    def _of(self, stick: Stick, part: str) -> float:
        return self.parameters.get(f"RC{self.channel(stick)}_{part}", _STOCK_CALIBRATION[part])

    def _pulse_us(self, stick: Stick, now: Telemetry) -> int | None:
        # In a failsafe the channels keep their last values, which the autopilot ignores.
        if not (now.rc_ok and now.rc_channels_us):
            return None
        return now.rc_channels_us[self.channel(stick) - 1] or None
