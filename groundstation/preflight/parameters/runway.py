"""The rows of a plane's take-off and landing."""

from collections.abc import Iterator

from groundstation.preflight.checklist import Finding
from groundstation.preflight.parameters.airspeed import CLIMB_OVER_CRUISE_THROTTLE
from groundstation.preflight.parameters.rows import Checked, Harmless, Row, at_least, must_be_zero
from groundstation.preflight.snapshot import AircraftSnapshot
from missions.plan import Plan

_THROW = {"TKOFF_THR_MINACC": "m/s²", "TKOFF_THR_MINSPD": "m/s"}
_LONG_DELAY_DS = 20
_QUICK_TIMEOUT_S = 3
_SLOWEST_SLEW = 20
"""Per cent of the throttle a second."""
_EARLIEST_FLARE = {"LAND_FLARE_ALT": 8, "LAND_FLARE_SEC": 5}
_SLOWEST_APPROACH = 0.6
"""Of the cruise speed."""
_GLIDE_SLOPE = 0.08


def lands(snapshot: AircraftSnapshot, plan: Plan) -> bool:
    return plan.request.finish == "land"


def _launch(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    yield Finding("pass", "Its motor starts at the launch, and it takes off by itself.")
    needs = [
        f"{snapshot.parameter(name):g} {unit} ({name})"
        for name, unit in _THROW.items()
        if snapshot.parameter(name)
    ]
    delay_ds = snapshot.parameter("TKOFF_THR_DELAY")
    if needs:
        detail = f"Its motor starts only once it is thrown at {' and '.join(needs)}."
        advice = "Launch it by hand or catapult, clear of the propeller. On wheels, set that to 0."
        yield Finding("warn", detail, advice)
    if delay_ds >= _LONG_DELAY_DS:
        detail = f"Its motor starts {delay_ds / 10:g} s after the launch (TKOFF_THR_DELAY)."
        yield Finding("warn", detail, "Keep clear of it meanwhile.")
    if 0 < (timeout_s := snapshot.parameter("TKOFF_TIMEOUT")) < _QUICK_TIMEOUT_S and not needs:
        detail = f"TKOFF_TIMEOUT is {timeout_s:g}, so it disarms unless it is rolling fast by then."
        yield Finding("warn", detail, f"Raise it to {_QUICK_TIMEOUT_S} or more.")


def _roll(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    cruise = snapshot.tuning(plan)["cruise_speed"]
    longer = "so its take-off may run further than the plan allows"
    for name in ("TKOFF_ROTATE_SPD", "TKOFF_TDRAG_SPD1"):
        if (speed := snapshot.parameter(name)) >= cruise:
            detail = f"{name} is {speed:g}, no less than its cruise speed, {longer}."
            yield Finding("warn", detail, f"Lower {name}, or make sure of the room.")
    climbing = min(snapshot.parameter("TRIM_THROTTLE") * CLIMB_OVER_CRUISE_THROTTLE, 100)
    if 0 < (most := snapshot.parameter("TKOFF_THR_MAX")) < climbing:
        detail = f"TKOFF_THR_MAX is {most:g}%, with little over its cruise throttle, {longer}."
        yield Finding("warn", detail, "Raise it, or make sure of the room.")
    if 0 < (slew := snapshot.parameter("TKOFF_THR_SLEW")) < _SLOWEST_SLEW:
        detail = f"TKOFF_THR_SLEW is only {slew:g}% a second, {longer}."
        yield Finding("warn", detail, "Raise it, or make sure of the room.")


def _approach(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    cruise = snapshot.tuning(plan)["cruise_speed"]
    for name, most in _EARLIEST_FLARE.items():
        if (value := snapshot.parameter(name)) > most:
            detail = f"{name} is {value:g}, so it flares high, and may land late and far off."
            yield Finding("warn", detail, f"Lower it to {most} or less.")
    if 0 < (speed := snapshot.parameter("TECS_LAND_ARSPD")) < _SLOWEST_APPROACH * cruise:
        detail = f"TECS_LAND_ARSPD is only {speed:g}, so its approach takes longer than planned."
        yield Finding("warn", detail, "Raise it, or leave a larger reserve.")
    sink = _GLIDE_SLOPE * (cruise + plan.request.wind.speed_mps)
    if 0 < (limit := snapshot.parameter("TECS_APPR_SMAX")) < sink:
        detail = f"TECS_APPR_SMAX is {limit:g}, and the glide takes {sink:.1f} m/s: it lands long."
        yield Finding("warn", detail, "Raise it, or set it to 0.")
    if snapshot.parameters.get("LAND_DISARMDELAY") == 0:
        detail = "LAND_DISARMDELAY is 0, so it stays armed after it lands."
        yield Finding("warn", detail, "Disarm it before you go near.")


ROWS: tuple[Row, ...] = (
    Checked(
        "TKOFF_THR_MINACC TKOFF_THR_MINSPD TKOFF_THR_DELAY TKOFF_TIMEOUT",
        "Take-off",
        "It waits for a throw, or gives up",
        _launch,
    ),
    Checked(
        "TKOFF_ROTATE_SPD TKOFF_TDRAG_SPD1 TKOFF_THR_MAX TKOFF_THR_SLEW",
        "Take-off",
        "A long run",
        _roll,
    ),
    at_least("THR_SLEWRATE", "Take-off", _SLOWEST_SLEW, "its power comes late", zero_is_off=True),
    must_be_zero("ICE_ENABLE", "Take-off", "warn", "it has an engine, which no plan starts"),
    Checked(
        "LAND_FLARE_ALT LAND_FLARE_SEC TECS_LAND_ARSPD TECS_APPR_SMAX LAND_DISARMDELAY",
        "Mission",
        "A slow or long landing, or one that leaves it armed",
        _approach,
        lands,
    ),
    must_be_zero("LAND_TYPE", "Mission", "fail", "it lands by a deep stall, off the plan", lands),
    must_be_zero("LAND_ABORT_DEG", "Mission", "warn", "it may go round again by itself", lands),
    must_be_zero(
        "LAND_ABORT_THR", "Mission", "warn", "full throttle stick aborts the landing", lands
    ),
    Harmless(
        "TKOFF_* GROUND_STEER_* STEER2SRV_*",
        "They shape the straight run and climb to 20 m, for which the plan leaves room, or "
        "belong to TAKEOFF mode",
    ),
    Harmless("LAND_* TECS_LAND_* TECS_FLARE_HGT", "They shape the last seconds, along the runway"),
    Harmless("CRASH_*", "They act only once it has stopped flying"),
    Harmless("ICE_*", "Unused unless a checked parameter turns them on"),
)
