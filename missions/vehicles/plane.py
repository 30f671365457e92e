"""A fixed wing under ArduPilot Plane."""

from missions.errors import setting
from missions.vehicles.kind import CENTI, Tunable, VehicleKind

_SETTINGS = (
    Tunable("cruise_speed", 22.0, "m/s", 3, 150, AIRSPEED_CRUISE=1, TRIM_ARSPD_CM=CENTI),
    Tunable("min_airspeed", 10.0, "m/s", 1, 150, AIRSPEED_MIN=1, ARSPD_FBW_MIN=1),
    Tunable("max_airspeed", 30.0, "m/s", 3, 200, AIRSPEED_MAX=1, ARSPD_FBW_MAX=1),
    Tunable("roll_limit", 65.0, "deg", 5, 90, ROLL_LIMIT_DEG=1, LIM_ROLL_CD=CENTI),
    Tunable("roll_time", 0.25, "s", 0.05, 2, RLL2SRV_TCONST=1),
    Tunable("roll_rate", 90.0, "deg/s", 0, 1000, RLL2SRV_RMAX=1),
    Tunable("l1_period", 15.0, "s", 1, 60, NAVL1_PERIOD=1),
    Tunable("l1_damping", 0.75, "", 0.3, 1.5, NAVL1_DAMPING=1),
    Tunable("l1_integral", 0.02, "1/s", 0, 0.2, NAVL1_XTRACK_I=1),
    Tunable("waypoint_radius", 50.0, "m", 0, 32767, WP_RADIUS=1),
    # Negative circles anticlockwise.
    Tunable("loiter_radius", 80.0, "m", -32767, 32767, WP_LOITER_RAD=1),
    Tunable("climb_speed", 5.0, "m/s", 0.1, 50, TECS_CLMB_MAX=1),
    Tunable("descent_speed", 5.0, "m/s", 0, 50, TECS_SINK_MAX=1),
    # Negative keeps the height that the plane has.
    Tunable("return_altitude", 100.0, "m", -1, 10000, RTL_ALTITUDE=1, ALT_HOLD_RTL=CENTI),
)
_REMEDY = "try another " + setting("runway") + ", " + setting("finish") + " or start."

PLANE = VehicleKind(
    name="plane",
    mav_type=1,
    hovers=False,
    needs_runway=True,
    holds_airspeed=True,
    capture_radius_m=15.0,
    clearance_m=25.0,
    typical_speed_mps=22.0,
    typical_accel_mps2=6.0,
    typical_budget_m=10_000.0,
    typical_altitude_m=80.0,
    home_limits_m=(30.0, 150.0),
    zone_advice="A plane needs room to start and finish: " + _REMEDY,
    settings=_SETTINGS,
    # The turn that a bank gives, over that of a perfectly balanced turn.
    airframe=(Tunable("turn_share", 0.73, "", 0.3, 1.2),),
)
