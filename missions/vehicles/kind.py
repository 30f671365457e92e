"""What is known of a kind of vehicle without flying it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

CENTI = 0.01


class Tunable:
    """One figure of an aircraft's tuning, and the parameters that hold it."""

    def __init__(
        self, key: str, stock: float, unit: str, low: float, high: float, **spellings: float
    ) -> None:
        self.key, self.unit, self.low, self.high = key, unit, low, high
        self.stock = stock
        """In `unit`, as ArduPilot's simulator comes."""
        self.spellings = tuple(spellings.items())
        """Each parameter that has held it, newest first, with its factor to `unit`."""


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
    typical_budget_s: float
    typical_altitude_m: float
    """The typical values are where a new plan starts from."""
    home_limits_m: tuple[float, float]
    """From the planned home: about what GPS can tell, and what makes a different flight."""
    zone_advice: str
    """For a flight that comes too near a zone."""
    speed_range_mps: Callable[[Mapping[str, float]], tuple[float, float]]
    """Within which the planner may choose a constant speed, for an aircraft so tuned."""
    settings: tuple[Tunable, ...]
    """Those that the autopilot holds."""
    airframe: tuple[Tunable, ...]
    """Facts about the airframe, which no one parameter holds."""
    telltales: tuple[str, ...] = ()
    """Parameters that between them give away some of those facts."""
    infer_airframe: Callable[[Mapping[str, float]], dict[str, float]] = lambda parameters: {}
    """The facts that they give."""
    fixed_speed_mps: Callable[[Mapping[str, float]], float | None] = lambda tuning: None
    """The one speed that an aircraft so tuned can fly. None if it flies what it is told."""
