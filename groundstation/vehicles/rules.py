"""How one kind of vehicle is checked and advised."""

from typing import Literal, NamedTuple


class UnwantedFeature(NamedTuple):
    """Something that a parameter turns on, and that a plan does not allow for."""

    parameter: str
    check: str
    """Its line of the preflight checklist."""
    status: Literal["warn", "fail"]
    when_on: str
    """May give the parameter's `{value}`."""
    advice: str
    when_off: str = ""


class VehicleRules(NamedTuple):
    home_limits_m: tuple[float, float]
    """From the planned home: about what GPS can tell, and what makes a different flight."""
    unwanted_features: tuple[UnwantedFeature, ...]
    zone_advice: str
    """For a flight that comes too near a zone."""
