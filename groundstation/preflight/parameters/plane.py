"""Plane's own rows. Those of its speed, take-off and landing have modules of their own."""

from collections.abc import Iterator

from groundstation.preflight.checklist import Finding
from groundstation.preflight.parameters import airspeed, runway
from groundstation.preflight.parameters.rows import (
    Checked,
    Harmless,
    Row,
    judges_return,
    must_be_zero,
)
from groundstation.preflight.snapshot import AircraftSnapshot
from missions.items import Command
from missions.plan import Plan

CLIMB_BEFORE_TURN = 16
"""Of FLIGHT_OPTIONS."""
_GLIDER_ONLY, _SPEEDS_UP_DOWNHILL = 1, 2
"""Of TECS_OPTIONS."""
TERRAIN_IN_RTL = 1 | 16
"""Of TERRAIN_FOLLOW: every mode, and RTL."""
_UNMIXED = (0, 3)
"""Of STICK_MIXING: off, and only a QuadPlane's yaw."""
_LEAST_PITCH_DEG = 12.0
_LOOSEST_HEIGHT_S = 10.0
_CLIMB_LAG_S = 3.0


def _waypoint_limit(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    if not (limit_m := snapshot.parameter("WP_MAX_RADIUS")):
        return
    import shapely

    points = [item for item in plan.items[1:] if item.command == Command.WAYPOINT]
    to_local = plan.course.frame.to_local
    track = shapely.LineString(to_local(plan.predicted_track))
    passes_m = shapely.distance(track, shapely.points(to_local(points))).max()
    # A late turn carries it wide of the next point, so merely more than the pass is not enough.
    least_m = passes_m + plan.request.capture_m
    needed_m = max(least_m, *(item.params[1] for item in points))
    advice = f"Set WP_MAX_RADIUS to 0, or to {needed_m + 1:.0f} or more."
    detail = f"WP_MAX_RADIUS is {limit_m:g}, so it "
    if limit_m < least_m:
        detail += f"turns back for points that it is meant to pass by up to {passes_m:.0f} m."
        yield Finding("fail", detail, advice)
    elif limit_m < needed_m:
        yield Finding("warn", detail + "turns late, and may go back for a point.", advice)


def _height_offset(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    if offset_m := snapshot.parameter("ALT_OFFSET"):
        planned_m = min(plan.course.route_heights_m)
        lowest = "" if planned_m == max(plan.course.route_heights_m) else "at its lowest "
        detail = f"ALT_OFFSET is {offset_m:g}, so {lowest}it flies at {planned_m + offset_m:.4g} m"
        # The take-off's height moves too, so a plane would turn at or near the ground.
        takeoff_m = min(item.alt_m for item in plan.items if item.command == Command.TAKEOFF)
        is_unsafe = runway.lands(snapshot, plan) or -offset_m > takeoff_m / 2
        detail += f", not {planned_m:.4g} m, and its take-off and landing move with that."
        yield Finding("fail" if is_unsafe else "warn", detail, "Set ALT_OFFSET to 0.")


def _pitch_limits(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    for end, does in (("MAX", "climb"), ("MIN", "descend")):
        names = {f"PTCH_LIM_{end}_DEG": 1, f"LIM_PITCH_{end}": 100, f"TECS_PITCH_{end}": 1}
        for name, per_degree in names.items():
            if 0 < (limit_deg := abs(snapshot.parameter(name)) / per_degree) < _LEAST_PITCH_DEG:
                detail = f"{name} allows only {limit_deg:g}°, so it may {does} too slowly."
                yield Finding("warn", detail, f"Allow {_LEAST_PITCH_DEG:g}° or more.")


def _energy(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    options = int(snapshot.parameter("TECS_OPTIONS"))
    if options & _GLIDER_ONLY:
        detail = "TECS_OPTIONS says that it is a glider, so it may not hold its height."
        yield Finding("warn", detail, "If it has a motor, clear that option.")
    if options & _SPEEDS_UP_DOWNHILL and (runway.lands(snapshot, plan) or plan.heights):
        detail = "TECS_OPTIONS lets it speed up as it descends, so it may turn wide."
        yield Finding("warn", detail, "Clear that option, or leave room.")
    if (lag_s := snapshot.parameter("TECS_TIME_CONST")) > _LOOSEST_HEIGHT_S:
        detail = f"TECS_TIME_CONST is {lag_s:g}, so its height and speed may wander."
        yield Finding("warn", detail, f"Lower it to {_LOOSEST_HEIGHT_S:g} or less.")


def _return(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    tuning = snapshot.tuning(plan)
    name, climb_m, remedy = "RTL_CLIMB_MIN", tuning["return_climb"], "set it to 0"
    if int(snapshot.parameter("FLIGHT_OPTIONS")) & CLIMB_BEFORE_TURN:
        name, remedy = "FLIGHT_OPTIONS", f"clear that option ({CLIMB_BEFORE_TURN})"
        climb_m = tuning["return_altitude"] - plan.course.height_at(plan.course.length_m)
    if climb_m > 0:
        # How far depends on how well it really climbs, so the model's own figure is not enough.
        on_m = (_CLIMB_LAG_S + climb_m / (tuning["climb_speed"] / 2)) * tuning["cruise_speed"]
        detail = (
            f"{name} has it climb {climb_m:.0f} m before it turns for home, so it may fly on for "
            f"up to {on_m:.0f} m, and go 10 m higher than that."
        )
        yield Finding("warn", detail, f"Make sure of the room, or {remedy}.")
    if int(snapshot.parameter("TERRAIN_FOLLOW")) & TERRAIN_IN_RTL:
        detail = "TERRAIN_FOLLOW is on, so its return follows the ground, at heights not checked."
        yield Finding("warn", detail, "Leave room under any ceiling, or set TERRAIN_FOLLOW to 0.")


def _sticks(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    """What the sticks can do to the mission. The launch and the monitor watch where they are."""
    effects = {
        "the throttle stick above half adds speed": snapshot.parameter("THROTTLE_NUDGE"),
        "the other sticks steer": snapshot.parameter("STICK_MIXING") not in _UNMIXED,
    }
    if said := " and ".join(filter(effects.get, effects)):
        yield Finding("pass", f"During the mission {said}, so leave them at rest.")
    else:
        yield Finding("pass", "The mission ignores the sticks.")


ROWS: tuple[Row, ...] = (
    Checked("Q_ENABLE", "Vehicle", "It is a QuadPlane"),
    *airspeed.ROWS,
    *runway.ROWS,
    Checked("THROTTLE_NUDGE STICK_MIXING", "Sticks", "The pilot adds speed, or steers", _sticks),
    Checked("WP_MAX_RADIUS", "Navigation", "It overrides the points' radii", _waypoint_limit),
    Checked("ALT_OFFSET", "Navigation", "Every height moves", _height_offset),
    Checked(
        "PTCH_LIM_MAX_DEG|LIM_PITCH_MAX PTCH_LIM_MIN_DEG|LIM_PITCH_MIN TECS_PITCH_MAX "
        "TECS_PITCH_MIN",
        "Navigation",
        "A slow climb or descent",
        _pitch_limits,
    ),
    Checked("TECS_OPTIONS TECS_TIME_CONST", "Navigation", "A loose height or speed", _energy),
    must_be_zero("RUDDER_ONLY", "Navigation", "warn", "it turns later than the model's plane"),
    must_be_zero("TUNE_CHAN", "Navigation", "warn", "a knob on the transmitter changes its gains"),
    must_be_zero("SOAR_ENABLE", "Mission", "fail", "it stops its motor, and leaves for thermals"),
    Checked(
        "FLIGHT_OPTIONS TERRAIN_FOLLOW",
        "Mission",
        "A return that flies on to climb, or follows the ground",
        _return,
        judges_return,
    ),
    Harmless("SOAR_* TUNE_* Q_* QWIK_* PLND_*", "Unused unless a checked parameter turns them on"),
    Harmless(
        "RLL* PTCH* YAW* KFF_RDDRMIX SCALING_SPEED MIXING_* DSPOIL* RUDD_DT_GAIN ONESHOT_MASK",
        "The inner loops, which follow the bank asked for if they are tuned. The rudder's gains "
        "change `turn_share`",
    ),
    Harmless("TECS_*", "Gains of the height and speed loops, which settle at what is asked for"),
    Harmless("NAVL1_LIM_BANK", "It only keeps a circle from growing in thin air"),
    Harmless("LEVEL_ROLL_LIMIT", "It holds only on legs that are meant to be straight"),
    Harmless("ALT_SLOPE_* GLIDE_SLOPE_*", "At most they bring a change of height forward"),
    Harmless("RTL_AUTOLAND", "It needs a DO_LAND_START, which no plan has"),
    Harmless("HOME_RESET_ALT", "Arming sets home where it stands"),
    Harmless("SYS_NUM_RESETS", "It only counts"),
    Harmless("CHUTE_*", "It opens on an order, a failsafe or a fall"),
    Harmless("THR_FS_VALUE FS_SHORT_TIMEOUT FS_EKF_THRESH", "They act only on a failure"),
    Harmless(
        "ACRO_* AUTOTUNE_* AUTOLAND_* CRUISE_ALT_FLOOR ALT_HOLD_FBWCM FBWB_* FOLL* GUIDED_* MAN_* "
        "MANUAL_RCMASK OVERRIDE_* PUP_* SID* STAB_PITCH_DOWN THR_PASS_STAB THR_SUPP_MAN",
        "They belong to the pilot, or to modes and commands that no plan uses",
    ),
)
