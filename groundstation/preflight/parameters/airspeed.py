"""The rows that decide whether a plane flies at the planned speed."""

import math
from collections.abc import Iterator

from groundstation.preflight.checklist import Finding
from groundstation.preflight.parameters.rows import (
    Checked,
    Harmless,
    Row,
    is_set,
    must_be_zero,
    numbered,
)
from groundstation.preflight.snapshot import AircraftSnapshot
from missions.errors import setting
from missions.plan import Plan
from missions.vehicles.plane import SAME_SPEED, uses_airspeed_sensor

_OFF_SPEED = 0.05
_FACTORY_CRUISE_MPS = 12.0
_USUAL_RATIOS = (1.7, 2.4)
"""Beyond these, a sensor that should have the usual 2 misreads the speed by 8% or more."""

_THROTTLES = (70, 73, 74)
"""Of an output's function: the throttle, and a twin's left and right."""
_LAST_OUTPUT = 8
_LEAST_SPAN_US = 650
"""An output comes with 800, and a speed controller that is not calibrated expects about 1000."""

CLIMB_OVER_CRUISE_THROTTLE = 1.4
"""With less than this over its cruise throttle, a plane may not make the climb that is planned."""


def _source(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    speed = plan.course.top_speed_mps
    if uses_airspeed_sensor(snapshot.parameters):
        yield Finding("pass", f"It will hold {speed:g} m/s by its airspeed sensor.")
        return
    if snapshot.parameter("TECS_SYNAIRSPEED"):
        detail = (
            f"It has no airspeed sensor in use, and will hold {speed:g} m/s by an estimate "
            "(TECS_SYNAIRSPEED), which is wrong until it has learnt the wind."
        )
        yield Finding("warn", detail, "Plan well above the stall speed.")
        return
    cruise = snapshot.tuning(plan)["cruise_speed"]
    detail = (
        f"It has no airspeed sensor in use, so it flies at whatever TRIM_THROTTLE "
        f"({snapshot.parameter('TRIM_THROTTLE'):g}%) gives. AIRSPEED_CRUISE says {cruise:g} m/s"
    )
    if cruise == _FACTORY_CRUISE_MPS:
        detail += ", the factory's figure"
    measure = (
        "Fly it level at that throttle, and set AIRSPEED_CRUISE to the mean of its ground speeds "
        "upwind and downwind."
    )
    if math.isclose(cruise, speed, rel_tol=SAME_SPEED):
        yield Finding("warn", f"{detail}, which cannot be checked on the ground.", measure)
    else:
        is_near = math.isclose(cruise, speed, rel_tol=_OFF_SPEED)
        detail += f", and the plan is for {speed:g} m/s."
        replan = " Then plan again with " + setting("connect", command="plan") + "."
        yield Finding("warn" if is_near else "fail", detail, measure + replan)


def _has_sensor(snapshot: AircraftSnapshot, plan: Plan) -> bool:
    return uses_airspeed_sensor(snapshot.parameters)


def _calibration(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    name = "ARSPD2_RATIO" if snapshot.parameter("ARSPD_PRIMARY") else "ARSPD_RATIO"
    low, high = _USUAL_RATIOS
    if not low <= (ratio := snapshot.parameters.get(name, low)) <= high:
        detail = f"{name} is {ratio:.3g}, far from the usual 2, so it may misread its speed."
        yield Finding("warn", detail, "Unless a flight gave that figure, calibrate the sensor.")
    wind = plan.request.wind.speed_mps
    for name in ("AHRS_WIND_MAX", "ARSPD_WIND_MAX"):
        if 0 < (limit := snapshot.parameter(name)) <= wind:
            detail = f"{name} is {limit:g}, so it doubts its sensor in a wind of {wind:g} m/s."
            yield Finding("warn", detail, f"Raise {name}.")


def _throttle(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    if (trim := snapshot.parameters.get("TRIM_THROTTLE")) is None:
        return
    least, most = snapshot.parameter("THR_MIN"), snapshot.parameters.get("THR_MAX", 100)
    if min(trim, most) <= 1:
        name = "TRIM_THROTTLE" if trim <= 1 else "THR_MAX"
        detail = f"{name} is {min(trim, most):g}, so its motor stays off in AUTO."
        yield Finding("fail", detail, f"Raise {name}.")
        return
    # Drag goes with the square of the speed, and the throttle roughly with the drag.
    speed = plan.course.top_speed_mps
    level = trim * (speed / snapshot.tuning(plan)["cruise_speed"]) ** 2
    needs = f"{speed:g} m/s takes about {level:.0f}%"
    if most < min(max(level, trim * CLIMB_OVER_CRUISE_THROTTLE), 100):
        detail = f"THR_MAX is {most:g}% and {needs}, so it may fly slow, or climb late."
        yield Finding("warn", detail, "Raise THR_MAX.")
    if least > level / 2:
        detail = f"THR_MIN is {least:g}% and {needs}, so it may fly fast, or not come down."
        yield Finding("warn", detail, "Lower THR_MIN.")


def _pulses(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    for output in numbered("SERVO#", 1, _LAST_OUTPUT).split():
        low, high = snapshot.parameter(f"{output}_MIN"), snapshot.parameter(f"{output}_MAX")
        is_throttle = snapshot.parameter(f"{output}_FUNCTION") in _THROTTLES
        if is_throttle and 0 < high - low < _LEAST_SPAN_US:
            detail = f"Its throttle spans only {low:g} to {high:g} µs, so it may lack power."
            advice = f"Check that {output}_MIN and {output}_MAX span the motor's whole range."
            yield Finding("warn", detail, advice)


def _throttle_is_elsewhere(snapshot: AircraftSnapshot, plan: Plan) -> bool:
    return snapshot.parameters.get("SERVO3_FUNCTION", _THROTTLES[0]) != _THROTTLES[0]


ROWS: tuple[Row, ...] = (
    Checked(
        "ARSPD_TYPE ARSPD_USE ARSPD_PRIMARY TECS_SYNAIRSPEED",
        "Airspeed",
        "With no sensor it flies at one speed. A plan made from the aircraft is for that",
        _source,
    ),
    Checked(
        "ARSPD2_TYPE ARSPD2_USE ARSPD2_RATIO",
        "Airspeed",
        "The same, where the second sensor is the primary",
        when=is_set("ARSPD_PRIMARY"),
    ),
    Checked(
        "ARSPD_RATIO ARSPD_WIND_MAX AHRS_WIND_MAX",
        "Airspeed",
        "A sensor that misreads, or is disbelieved",
        _calibration,
        _has_sensor,
    ),
    Checked(
        "TRIM_THROTTLE THR_MIN THR_MAX", "Airspeed", "Too little power, or too much", _throttle
    ),
    Checked("SERVO3_FUNCTION SERVO3_MIN SERVO3_MAX", "Airspeed", "A capped throttle", _pulses),
    *(
        Checked(
            numbered(f"SERVO#_{field}", 1, _LAST_OUTPUT),
            "Airspeed",
            "The same, where the throttle is on another output",
            when=_throttle_is_elsewhere,
        )
        for field in ("FUNCTION", "MIN", "MAX")
    ),
    must_be_zero("BATT_WATT_MAX", "Airspeed", "warn", "it may lack the power for the plan"),
    must_be_zero("FWD_BAT_THR_CUT", "Airspeed", "warn", "a sagging battery stops its motor"),
    Harmless("ARSPD*", "The sensor's wiring and zero, which the autopilot's own checks cover"),
    Harmless(
        "AIRSPEED_STALL STALL_PREVENTION",
        "They can only allow more bank than the model, which keeps to what AIRSPEED_MIN allows",
    ),
    Harmless(
        "FWD_BAT_* FLAP_* USE_REV_THRUST KFF_THR2PTCH PTCH_TRIM_DEG TRIM_PITCH_CD",
        "They change thrust, drag or trim, which the height and speed loops make good",
    ),
)
