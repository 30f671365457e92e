"""What is known of a kind of vehicle without flying it."""

import math
from dataclasses import dataclass

CENTI = 0.01


@dataclass(frozen=True)
class TuningSetting:
    """One figure of an aircraft's tuning, and the parameters that hold it."""

    key: str
    stock: float
    """In `unit`, as ArduPilot's simulator comes."""
    unit: str
    spellings: tuple[tuple[str, float], ...]
    """Each parameter that has held it, newest first, with the factor that turns it into `unit`."""
    low: float = 0.0
    high: float = math.inf


def tunable(
    key: str, stock: float, unit: str, low: float, high: float, **spellings: float
) -> TuningSetting:
    return TuningSetting(key, stock, unit, tuple(spellings.items()), low, high)


@dataclass(frozen=True)
class VehicleKind:
    name: str
    mav_type: int
    hovers: bool
    """It can stop in the air, so it can be replanned in flight. One that cannot circles."""
    needs_runway: bool
    """It takes off and lands along a heading."""
    holds_airspeed: bool
    """Its speed is through the air, and not over the ground."""
    capture_radius_m: float
    clearance_m: float
    """This and the capture radius are the defaults of a request."""
    typical_speed_mps: float
    typical_accel_mps2: float
    typical_budget_m: float
    typical_altitude_m: float
    """The typical values are where a new plan starts from."""
    settings: tuple[TuningSetting, ...]
    """Those that the autopilot holds."""
    airframe: tuple[TuningSetting, ...]
    """Facts about the airframe, which no parameter holds."""
