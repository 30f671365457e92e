"""How a copter is checked and advised."""

from groundstation.vehicles.rules import UnwantedFeature, VehicleRules
from missions.errors import setting

_AVOIDANCE = UnwantedFeature(
    "OA_TYPE",
    "Avoidance",
    "fail",
    when_on="Path planning round obstacles is on (OA_TYPE is {value:g}). With it the copter "
    "leaves the planned path, and stops at every waypoint.",
    advice="If the route is clear of obstacles, set OA_TYPE to 0 and reboot.",
    when_off="Path planning round obstacles is off.",
)

RULES = VehicleRules(
    home_limits_m=(5.0, 30.0),
    unwanted_features=(_AVOIDANCE,),
    zone_advice="Lower " + setting("speed") + ", or raise " + setting("clearance") + ".",
)
