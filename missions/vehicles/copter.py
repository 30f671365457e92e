"""A multirotor under ArduPilot Copter."""

import math

from missions.errors import setting
from missions.vehicles.kind import CENTI, Tunable, VehicleKind

_SETTINGS = (
    Tunable("cruise_speed", 10.0, "m/s", 0.1, 100, WP_SPD=1, WPNAV_SPEED=CENTI),
    Tunable("accel", 2.5, "m/s²", 0.1, 50, WP_ACC=1, WPNAV_ACCEL=CENTI),
    Tunable("corner_accel", 0.0, "m/s²", 0, 50, WP_ACC_CNR=1, WPNAV_ACCEL_C=CENTI),
    Tunable("jerk", 1.0, "m/s³", 0.1, 100, WP_JERK=1, WPNAV_JERK=1),
    Tunable("waypoint_radius", 2.0, "m", 0.05, 100, WP_RADIUS_M=1, WPNAV_RADIUS=CENTI),
    Tunable("climb_speed", 2.5, "m/s", 0.1, 50, WP_SPD_UP=1, WPNAV_SPEED_UP=CENTI),
    Tunable("descent_speed", 1.5, "m/s", 0.1, 50, WP_SPD_DN=1, WPNAV_SPEED_DN=CENTI),
    Tunable("climb_accel", 1.0, "m/s²", 0.1, 20, WP_ACC_Z=1, WPNAV_ACCEL_Z=CENTI),
    Tunable("lean_limit", 30.0, "deg", 5, 80, ATC_ANGLE_MAX=1, ANGLE_MAX=CENTI),
    # Unless zero, it takes the place of the lean limit.
    Tunable("navigation_lean_limit", 0.0, "deg", 0, 80, PSC_ANGLE_MAX=1),
    Tunable("attitude_time", 0.15, "s", 0, 1, ATC_INPUT_TC=1),
    Tunable("position_p", 1.0, "1/s", 0.1, 5, PSC_NE_POS_P=1, PSC_POSXY_P=1),
    Tunable("velocity_p", 2.0, "1/s", 0.1, 10, PSC_NE_VEL_P=1, PSC_VELXY_P=1),
    Tunable("velocity_i", 1.0, "1/s²", 0, 10, PSC_NE_VEL_I=1, PSC_VELXY_I=1),
    Tunable("velocity_d", 0.25, "", 0, 2, PSC_NE_VEL_D=1, PSC_VELXY_D=1),
    Tunable("velocity_ff", 0.0, "1/s", 0, 10, PSC_NE_VEL_FF=1, PSC_VELXY_FF=1),
    Tunable("integral_limit", 10.0, "m/s²", 0, 100, PSC_NE_VEL_IMAX=1, PSC_VELXY_IMAX=CENTI),
    Tunable("return_altitude", 15.0, "m", 0, 3000, RTL_ALT_M=1, RTL_ALT=CENTI),
    Tunable("return_climb", 0.0, "m", 0, 330, RTL_CLIMB_MIN_M=1, RTL_CLIMB_MIN=CENTI),
    Tunable("return_speed", 0.0, "m/s", 0, 100, RTL_SPEED_MS=1, RTL_SPEED=CENTI),
    Tunable("return_cone_slope", 3.0, "", 0, 100, RTL_CONE_SLOPE=1),
    Tunable("return_pause", 5.0, "s", 0, 600, RTL_LOIT_TIME=0.001),
    Tunable("land_speed", 0.5, "m/s", 0.05, 10, LAND_SPD_MS=1, LAND_SPEED=CENTI),
    Tunable("land_speed_high", 0.0, "m/s", 0, 50, LAND_SPD_HIGH_MS=1, LAND_SPEED_HIGH=CENTI),
    Tunable("land_slow_altitude", 10.0, "m", 0, 1000, LAND_ALT_LOW_M=1, LAND_ALT_LOW=CENTI),
)

COPTER = VehicleKind(
    name="copter",
    mav_type=2,
    hovers=True,
    needs_runway=False,
    holds_airspeed=False,
    capture_radius_m=2.0,
    clearance_m=3.0,
    typical_speed_mps=10.0,
    typical_budget_s=600.0,
    typical_altitude_m=15.0,
    home_limits_m=(5.0, 30.0),
    zone_advice="Lower " + setting("speed") + ", or raise " + setting("clearance") + ".",
    speed_range_mps=lambda tuning: (2.0, math.inf),
    settings=_SETTINGS,
    # At the lean limit. Zero keeps the drag of ArduPilot's simulated copters.
    airframe=(Tunable("top_airspeed", 0.0, "m/s", 0, 200),),
)
