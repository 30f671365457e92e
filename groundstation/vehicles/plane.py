"""How a plane is checked and advised."""

from groundstation.vehicles.rules import UnwantedFeature, VehicleRules
from missions.errors import setting

_QUADPLANE = UnwantedFeature(
    "Q_ENABLE",
    "Vehicle",
    "warn",
    when_on="It is a QuadPlane, but the plan assumes a fixed-wing take-off and finish.",
    advice="Check Q_OPTIONS and Q_RTL_MODE, and leave room for both.",
)
_REMEDY = "try another " + setting("runway") + ", " + setting("finish") + " or start."

RULES = VehicleRules(
    home_limits_m=(30.0, 150.0),
    unwanted_features=(_QUADPLANE,),
    zone_advice="A plane needs room to start and finish: " + _REMEDY,
)
