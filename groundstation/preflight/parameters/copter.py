"""Copter's own rows."""

import math
from collections.abc import Iterator

from groundstation.preflight.checklist import Finding, Status
from groundstation.preflight.parameters.rows import (
    Checked,
    Harmless,
    Row,
    at_least,
    is_set,
    judges_return,
    must_be_zero,
    numbered,
    returns_home,
)
from groundstation.preflight.snapshot import AircraftSnapshot
from missions.aircraft import GRAVITY_MPS2
from missions.plan import Plan
from missions.tuning import complete_tuning
from missions.vehicles.kind import CENTI

_NOTABLE_DELAY = 0.03
"""A share of the flight."""
_LEAST_TOP_PULSE_US = 1780
_USABLE_THRUST = 0.8
"""Copter leans no further than keeps its throttle under this."""
_BREEZE_MPS = 2.0
_BLOCKED_MODES = {8: "AUTO", 16: "GUIDED"}
_SWITCHES = {
    32: "a motor interlock, and it will not take off until that is raised",
    76: "standby, which stops it from navigating",
    90: "a choice of the EKF's sources",
    109: "a custom controller",
    219: "a tuning knob",
}
_SWITCH_NAMES = numbered("RC#_OPTION", 5, 16)
_YAWS_ON_RETURN = (1, 3)
_NEVER_WITHOUT_BEACON = 2


def _path_planner(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    if planner := snapshot.parameter("OA_TYPE"):
        detail = (
            f"Path planning round obstacles is on (OA_TYPE is {planner:g}). With it the copter "
            "leaves the planned path, and stops at every waypoint."
        )
        advice = "If the route is clear of obstacles, set OA_TYPE to 0 and reboot."
        yield Finding("fail", detail, advice)
    else:
        yield Finding("pass", "Path planning round obstacles is off.")


def _final_height(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    name = snapshot.spelling("RTL_ALT_FINAL_M", "RTL_ALT_FINAL")
    if (value := snapshot.parameter(name)) > 0:
        height_m = value if name.endswith("_M") else value * CENTI
        detail = f"A return ends in a hover at {height_m:g} m, and never lands."
        status: Status = "fail" if returns_home(snapshot, plan) else "warn"
        yield Finding(status, detail, f"Set {name} to 0.")


def _blocked_modes(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    mask = int(snapshot.parameter("FLTMODE_GCSBLOCK"))
    if blocked := [mode for bit, mode in _BLOCKED_MODES.items() if mask & bit]:
        detail = f"A station may not select {' or '.join(blocked)}, which the launch needs."
        yield Finding("fail", detail, f"Set FLTMODE_GCSBLOCK to {mask & ~sum(_BLOCKED_MODES)}.")


def _switches(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    for name in _SWITCH_NAMES.split():
        if function := _SWITCHES.get(int(snapshot.parameter(name))):
            detail = f"{name} makes that channel {function}."
            yield Finding("warn", detail, "Check the transmitter's switches.")


def _precision_landing(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    detail = "Precision landing is on, so it lands at its beacon, and without one it "
    is_strict = snapshot.parameter("PLND_STRICT") == _NEVER_WITHOUT_BEACON
    detail += "may never land." if is_strict else "may first wait."
    yield Finding("warn", detail, "Put the beacon at the landing place, or set PLND_ENABLED to 0.")


def _parachute(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    tuning, limit_mps = snapshot.tuning(plan), snapshot.parameter("CHUTE_CRT_SINK")
    sink_mps = max(tuning[key] for key in ("descent_speed", "land_speed", "land_speed_high"))
    if 0 < limit_mps < sink_mps + 1:
        detail = f"Its parachute opens at a sink of {limit_mps:g} m/s, and it flies {sink_mps:g}."
        yield Finding("warn", detail, "Raise CHUTE_CRT_SINK.")


def _thrust(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    hover = snapshot.parameter("MOT_THST_HOVER")
    # The lean that it has left must turn it, and as much again hold it against the air.
    if hover * math.hypot(1, 2 * plan.request.aircraft.accel_mps2 / GRAVITY_MPS2) > _USABLE_THRUST:
        detail = f"It hovers at {hover:.0%} of its thrust, which leaves little for the turns."
        yield Finding("warn", detail, "Lighten it, or plan a gentler flight.")


def _drift(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    height_m, tuning = snapshot.parameter("WP_NAVALT_MIN"), snapshot.tuning(plan)
    if height_m <= 0:
        return
    climb_s = max(height_m / tuning["climb_speed"], math.sqrt(2 * height_m / tuning["climb_accel"]))
    # It starts from rest, so it averages well under the wind's speed.
    drift_m = max(plan.request.wind.speed_mps, _BREEZE_MPS) * climb_s / 3
    if drift_m > plan.request.clearance_m / 2:
        detail = (
            f"It does not hold its position under {height_m:g} m, so the wind may carry it "
            f"{drift_m:.0f} m as it takes off."
        )
        yield Finding("warn", detail, "Leave room downwind, or lower WP_NAVALT_MIN.")


def _top_pulse(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    low, high = snapshot.parameter("MOT_PWM_MIN") or 1000, snapshot.parameter("MOT_PWM_MAX") or 2000
    top_us = low + (high - low) * snapshot.parameters.get("MOT_SPIN_MAX", 1)
    if top_us < _LEAST_TOP_PULSE_US:
        detail = f"Its motors get {top_us:.0f} µs at most, so it may lack the thrust for the turns."
        yield Finding("warn", detail, "Check MOT_SPIN_MAX and MOT_PWM_MAX.")


def _briskness(snapshot: AircraftSnapshot, plan: Plan) -> float:
    """How fast its lean must swing, over a stock copter's."""
    tuning, stock = snapshot.tuning(plan), complete_tuning("copter", {})
    accel = max(tuning["accel"], plan.request.aircraft.accel_mps2)
    return max(accel / stock["accel"], tuning["velocity_p"] / stock["velocity_p"])


def _yaws_on_return(snapshot: AircraftSnapshot, plan: Plan) -> bool:
    return snapshot.parameter("WP_YAW_BEHAVIOR") in _YAWS_ON_RETURN and returns_home(snapshot, plan)


def _slow_turn(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    value = snapshot.parameter
    rates = value("ATC_RATE_WPY_MAX"), value("ATC_SLEW_YAW") * CENTI, value("ATC_RATE_Y_MAX")
    turn_s = 180 / min((rate for rate in rates if rate > 0), default=math.inf)
    if turn_s - snapshot.tuning(plan)["return_pause"] > _NOTABLE_DELAY * plan.duration_s:
        detail = f"Over home it may take {turn_s:.0f} s to turn back to its first heading."
        yield Finding("warn", detail, "Set WP_YAW_BEHAVIOR to 2.")


_KNOB = "a knob on the transmitter overrides its tuning"
_WIDE = "it may swing wide in the turns"
_OFF_HEIGHT = "it may be slow to reach its heights"

ROWS: tuple[Row, ...] = (
    Checked("OA_TYPE", "Avoidance", "It leaves the path, and stops at every point", _path_planner),
    Checked("RTL_ALT_FINAL_M|RTL_ALT_FINAL", "Mission", "A return never lands", _final_height),
    must_be_zero(
        "RTL_ALT_TYPE", "Mission", "warn", "the return's height follows the ground", judges_return
    ),
    Checked("FLTMODE_GCSBLOCK", "Mission", "The launch's modes are barred", _blocked_modes),
    at_least("DISARM_DELAY", "Mission", 5, "it may disarm before it takes off", zero_is_off=True),
    must_be_zero("TKOFF_RPM_MIN", "Mission", "warn", "it takes off only if every ESC reports that"),
    Checked("WP_NAVALT_MIN", "Mission", "It drifts as it takes off", _drift),
    Checked("WP_YAW_BEHAVIOR", "Mission", "It turns about before it lands"),
    Checked(
        "ATC_RATE_WPY_MAX|ATC_SLEW_YAW ATC_RATE_Y_MAX",
        "Mission",
        "That turn is slow",
        _slow_turn,
        _yaws_on_return,
    ),
    Checked("PLND_ENABLED", "Mission", "It lands at a beacon"),
    Checked(
        "PLND_STRICT", "Mission", "It waits for one", _precision_landing, is_set("PLND_ENABLED")
    ),
    Checked("CHUTE_ENABLED", "Mission", "It has a parachute"),
    Checked("CHUTE_CRT_SINK", "Mission", "A descent opens it", _parachute, is_set("CHUTE_ENABLED")),
    Checked(_SWITCH_NAMES, "Mission", "A switch whose position alone matters", _switches),
    must_be_zero("TUNE", "Navigation", "warn", _KNOB),
    # It came in 4.7, as did the name that this asks about.
    must_be_zero("TUNE2", "Navigation", "warn", _KNOB, is_set("MAV_GCS_SYSID")),
    at_least(
        "ATC_RATE_R_MAX ATC_RATE_P_MAX", "Navigation", 45, _WIDE, zero_is_off=True, scale=_briskness
    ),
    at_least(
        "ATC_ACC_R_MAX|ATC_ACCEL_R_MAX ATC_ACC_P_MAX|ATC_ACCEL_P_MAX",
        "Navigation",
        150,
        _WIDE,
        old_unit=CENTI,
        scale=_briskness,
        zero_is_off=True,
    ),
    at_least("ATC_ANG_RLL_P ATC_ANG_PIT_P", "Navigation", 3, _WIDE),
    at_least("PSC_NE_VEL_FLTE|PSC_VELXY_FLTE", "Navigation", 1.5, _WIDE, zero_is_off=True),
    at_least("PSC_D_POS_P|PSC_POSZ_P", "Navigation", 0.5, _OFF_HEIGHT),
    at_least("PSC_D_VEL_P|PSC_VELZ_P", "Navigation", 1, _OFF_HEIGHT),
    at_least("PSC_D_JERK|PSC_JERK_D|PSC_JERK_Z", "Navigation", 1, _OFF_HEIGHT),
    Checked("MOT_THST_HOVER", "Navigation", "Too little thrust is left to lean", _thrust),
    Checked("MOT_SPIN_MAX MOT_PWM_MIN MOT_PWM_MAX", "Navigation", "Capped thrust", _top_pulse),
    must_be_zero(
        "MOT_BAT_CURR_MAX", "Navigation", "warn", "it slows or sinks if it needs more current"
    ),
    at_least("FS_EKF_THRESH", "EKF", 0.6, "it may land for a slight doubt", zero_is_off=True),
    Harmless("OA_* PLND_* CHUTE_* TUNE*", "Unused unless a checked parameter turns them on"),
    Harmless("AVOID_* PRX* SURFTRAK_*", "AUTO, RTL, LAND and BRAKE do not use them"),
    Harmless(
        "ATC_* PSC_ACCZ_* PSC_D_ACC_* PSC_VELZ_* PSC_D_VEL_* PSC_VELXY_FLTD PSC_NE_VEL_FLTD "
        "PSC_ACC_XY_FILT MOT_* GND_EFFECT_COMP TKOFF_* CC*",
        "Inner loops and motors, which fit the airframe. One that flies steadily follows its lean",
    ),
    Harmless("PSC_JERK_XY PSC_JERK_NE PSC_NE_JERK", "It shapes a hold's braking, and no leg"),
    Harmless("WVANE_* ARSPD*", "They turn its nose or estimate the wind, and leave its path"),
    Harmless("WP*_RFND_USE WP*_TER_MARGIN", "The mission's heights are above home"),
    Harmless(
        "PILOT_* THR_DZ LAND_REPOSITION AUTO_OPTIONS RTL_OPTIONS *SIMPLE",
        "They give the sticks a say, or another way to start. The launch needs neither",
    ),
    Harmless(
        "FS_* FLIGHT_OPTIONS", "They act only once a sensor, the radio or the airframe has failed"
    ),
    Harmless(
        "ACRO_* AUTOTUNE_* CIRCLE_* FHLD* FOLL* GUID_* LOIT_* PHLD_* PLDP_* SID* SRTL_* THROW_* "
        "ZIGZ_* TMODE* AROT_*",
        "For modes and commands that a plan does not fly",
    ),
)
