"""The aircraft as the planner knows it, and the air that it flies in."""

import math
from dataclasses import dataclass, field

from missions.errors import InputError, require_finite, require_not_negative, require_positive
from missions.vehicles import DEFAULT_VEHICLE, Vehicle, VehicleKind, kind_named

GRAVITY_MPS2 = 9.80665


@dataclass(frozen=True)
class Aircraft:
    speed_mps: float
    """Over the ground for a copter, through the air for a plane."""
    accel_mps2: float
    """Sideways, in a turn."""
    altitude_m: float
    """Above the ground where the flight follows it, and otherwise above home."""
    vehicle: Vehicle = DEFAULT_VEHICLE
    tuning: dict[str, float] = field(default_factory=dict)
    """Autopilot settings, by the keys of `missions.tuning` and in SI. Those left out are stock."""
    max_airspeed_mps: float | None = None
    """The most that it can hold against the wind. None estimates it from the tuning."""
    accel_from_tuning: bool = False
    """No acceleration was given, so the next request takes it from its own tuning again."""
    max_speed_mps: float | None = None
    """Lets the planner choose the speed, up to this. A plan's `speed_mps` is then its fastest."""

    def __post_init__(self) -> None:
        require_positive("the speed", self.speed_mps, "m/s")
        require_positive("the acceleration", self.accel_mps2, "m/s²")
        require_positive("the altitude", self.altitude_m, "m")
        if self.max_airspeed_mps is not None:
            require_positive("the top airspeed", self.max_airspeed_mps, "m/s")
        if self.max_speed_mps is not None:
            require_positive("the top speed", self.max_speed_mps, "m/s")
        kind_named(self.vehicle)

    @property
    def kind(self) -> VehicleKind:
        return kind_named(self.vehicle)

    @property
    def rho_m(self) -> float:
        """The turning radius in still air."""
        return self.speed_mps * self.speed_mps / self.accel_mps2


@dataclass(frozen=True)
class Wind:
    speed_mps: float = 0.0
    from_deg: float = 0.0

    def __post_init__(self) -> None:
        require_not_negative("the wind speed", self.speed_mps, "m/s")
        require_finite("the wind direction", self.from_deg)

    @property
    def east_north_mps(self) -> tuple[float, float]:
        """The way the air moves."""
        source = math.radians(self.from_deg)
        return -self.speed_mps * math.sin(source), -self.speed_mps * math.cos(source)


CALM = Wind()


def thinning(elevation_m: float) -> float:
    """True airspeed over indicated: the standard atmosphere, to 0.3% up to 5 km."""
    return 1 + elevation_m * (4.75e-5 + 2.0e-9 * elevation_m)


def accel_from_bank(bank_deg: float) -> float:
    """The sideways acceleration of a level turn."""
    if not 0 < bank_deg < 90:
        raise InputError(f"the bank angle must be between 0 and 90 degrees, not {bank_deg:g}")
    return GRAVITY_MPS2 * math.tan(math.radians(bank_deg))
