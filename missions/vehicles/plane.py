"""A fixed wing under ArduPilot Plane."""

import math
from collections.abc import Mapping

from missions.errors import setting
from missions.vehicles.kind import CENTI, Tunable, VehicleKind

SAME_SPEED = 0.01
"""Speeds within this share of each other are the same to a plan."""

_RATE_SHARE = 0.8
"""Of the climb and sink limits. The rest is for turns, and for catching up."""
_UNMEASURED_SINK_MPS = 2.0
"""The firmware's default, which says nothing of the airframe."""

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
    # Its sink with the throttle closed. Any faster, it gains speed.
    Tunable("glide_sink", _UNMEASURED_SINK_MPS, "m/s", 0.1, 50, TECS_SINK_MIN=1),
    Tunable("height_lag", 3.0, "s", 0.1, 20, TECS_HDEM_TCONST=1),
    # A smaller change of height is made at once, and not along the leg. Zero makes all so.
    Tunable("least_slope", 15.0, "m", 0, 32767, ALT_SLOPE_MIN=1, GLIDE_SLOPE_MIN=1),
    # Negative keeps the height that the plane has.
    Tunable("return_altitude", 100.0, "m", -1, 10000, RTL_ALTITUDE=1, ALT_HOLD_RTL=CENTI),
    # Zero takes the loiter radius.
    Tunable("return_radius", 0.0, "m", -32767, 32767, RTL_RADIUS=1),
    Tunable("return_climb", 0.0, "m", 0, 1000, RTL_CLIMB_MIN=1),
    Tunable("min_groundspeed", 0.0, "m/s", 0, 150, MIN_GROUNDSPEED=1, MIN_GNDSPD_CM=CENTI),
)
_FALLBACK_RADIUS_M = 60.0
_REMEDY = "try another " + setting("runway") + ", " + setting("finish") + " or start."
_SENSORS = ("ARSPD", "ARSPD2")


def uses_airspeed_sensor(parameters: Mapping[str, float]) -> bool:
    """Whether the primary sensor is fitted and used. ARSPD_USE 2 uses it only with no throttle."""
    sensor = _SENSORS[bool(parameters.get("ARSPD_PRIMARY"))]
    return parameters.get(f"{sensor}_TYPE") != 0 and parameters.get(f"{sensor}_USE") == 1


def _infer_airframe(parameters: Mapping[str, float]) -> dict[str, float]:
    if not parameters.keys() & {"ARSPD_USE", "ARSPD_TYPE", "TECS_SYNAIRSPEED"}:
        return {}
    is_synthetic = bool(parameters.get("TECS_SYNAIRSPEED"))
    return {"airspeed_control": float(is_synthetic or uses_airspeed_sensor(parameters))}


def _fixed_speed_mps(tuning: Mapping[str, float]) -> float | None:
    return None if tuning.get("airspeed_control", 1) else tuning["cruise_speed"]


def _speed_range_mps(tuning: Mapping[str, float]) -> tuple[float, float]:
    """Well above the stall, and not so far below its cruise that its tuning no longer suits."""
    if fixed_mps := _fixed_speed_mps(tuning):
        return fixed_mps, fixed_mps
    slowest_mps = max(1.3 * tuning["min_airspeed"], 0.7 * tuning["cruise_speed"])
    return min(math.ceil(2 * slowest_mps) / 2, tuning["cruise_speed"]), tuning["max_airspeed"]


PLANE = VehicleKind(
    name="plane",
    mav_type=1,
    hovers=False,
    needs_runway=True,
    holds_airspeed=True,
    capture_radius_m=15.0,
    clearance_m=25.0,
    typical_speed_mps=22.0,
    typical_budget_s=1200.0,
    typical_altitude_m=80.0,
    home_limits_m=(30.0, 150.0),
    zone_advice="A plane needs room to start and finish: " + _REMEDY,
    speed_range_mps=_speed_range_mps,
    settings=_SETTINGS,
    airframe=(
        # The turn that a bank gives, over that of a perfectly balanced turn.
        Tunable("turn_share", 0.73, "", 0.3, 1.2),
        # Zero flies at a set throttle, which is taken to give the cruise speed.
        Tunable("airspeed_control", 1.0, "", 0, 1),
    ),
    telltales=(
        *(f"{sensor}_{field}" for sensor in _SENSORS for field in ("TYPE", "USE")),
        *("ARSPD_PRIMARY", "TECS_SYNAIRSPEED"),
    ),
    infer_airframe=_infer_airframe,
    fixed_speed_mps=_fixed_speed_mps,
)


def height_rates_mps(tuning: Mapping[str, float]) -> tuple[float, float]:
    """The fastest that a plan has it climb, and sink."""
    sink_mps = _RATE_SHARE * (tuning["descent_speed"] or 5.0)
    if tuning["glide_sink"] != _UNMEASURED_SINK_MPS:
        sink_mps = min(sink_mps, tuning["glide_sink"])
    return _RATE_SHARE * tuning["climb_speed"], sink_mps


def circle_radius_m(tuning: Mapping[str, float], returning: bool) -> float:
    """Of its circle in a hold, or over home. Negative is anticlockwise."""
    radii = (tuning["return_radius"] * returning, tuning["loiter_radius"])
    return next((radius for radius in radii if abs(radius) > 1), _FALLBACK_RADIUS_M)
