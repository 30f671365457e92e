"""Figures and phrases as the command line, the console and the map all word them."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from groundstation.results import Report
from missions.plan import Plan
from missions.target import Target
from missions.turning import accel_source

if TYPE_CHECKING:
    from mavlink_io import Telemetry
    from missions.terrain.fetching import FetchedTiles

Rows = list[tuple[str, str]]


def clock(seconds: float) -> str:
    minutes, second = divmod(round(abs(seconds)), 60)
    hours, minute = divmod(minutes, 60)
    sign = "-" if round(seconds) < 0 else ""
    return f"{sign}{hours}:{minute:02}:{second:02}" if hours else f"{sign}{minute}:{second:02}"


def metres(length_m: float | None) -> str:
    if length_m is None:
        return "–"
    size = abs(length_m)
    if size >= 10_000:
        return f"{length_m / 1000:.1f} km"
    return f"{length_m:.{2 if size < 10 else 1 if size < 100 else 0}f} m"


class Headline(NamedTuple):
    """A plan's main figures, each against what was on offer or allowed."""

    reward: str
    targets: str
    length: str
    time: str

    @property
    def rows(self) -> Rows:
        return list(zip(("Reward", "Targets", "Length", "Time"), self, strict=True))


def headline(plan: Plan) -> Headline:
    budget, length, time = plan.request.budget, metres(plan.length_m), clock(plan.duration_s)
    if budget.time_s is None:
        length += f" of {metres(budget.total)}"
    else:
        time += f" of {clock(budget.total)}"
    reward = f"{plan.reward:g} of {on_offer(plan.targets)}"
    return Headline(reward, f"{len(plan.route)} of {len(plan.targets)}", length, time)


def on_offer(targets: Iterable[Target]) -> str:
    return f"{sum(target.reward for target in targets if not target.excluded):g}"


def measures(target: Target) -> dict[str, str]:
    """A target's own figures by heading, each empty unless it has one."""
    figures = {
        "Radius": (target.radius_m, "m"),
        "Height": (target.height_m, "m"),
        "Speed": (target.max_speed_mps, "m/s"),
        "Ground": (target.elevation_m, "m"),
    }
    return {
        heading: "" if value is None else f"{value:.{3 if abs(value) < 999 else 5}g} {unit}"
        for heading, (value, unit) in figures.items()
    }


def measure_headings(targets: Sequence[Target]) -> list[str]:
    """Of the columns that a table of these targets needs."""
    names = {"Height": "height_m", "Speed": "max_speed_mps", "Ground": "elevation_m"}
    used = (h for h, name in names.items() if any(getattr(t, name) is not None for t in targets))
    return ["Radius", *used]


def detail_rows(plan: Plan) -> Rows:
    """The rest of a plan's summary, after its headline."""
    request, aircraft, budget = plan.request, plan.request.aircraft, plan.request.budget
    rows = []
    if round(plan.entry_m) or round(plan.exit_m):
        rows.append(("Entry, exit", f"+{plan.entry_m:.0f} m, +{plan.exit_m:.0f} m"))
    if budget.reserve:
        kept = budget.total - budget.usable
        amount = metres(kept) if budget.time_s is None else clock(kept)
        rows.append(("Reserve", f"{budget.reserve:.0%}, {amount}"))
    flying = f"{'up to ' * request.speed_varies}{aircraft.speed_mps:.3g} m/s"
    flying += f" at {metres(aircraft.altitude_m)}"
    if request.ground:
        flying += " above home" if request.level else " above the ground"
    rows += [(aircraft.vehicle.title(), flying), *_speed_rows(plan)]
    if source := accel_source(aircraft):
        rows.append(("Accel", f"{aircraft.accel_mps2:g} m/s², from {source}"))
    if request.wind.speed_mps:
        rows.append(("Wind", f"{request.wind.speed_mps:.3g} m/s from {request.wind.from_deg:.0f}°"))
    if request.zones:
        rows.append(("Clearance", metres(request.clearance_m)))
    return [*rows, *_height_rows(plan), ("Mission", f"{len(plan.items)} items")]


def _speed_rows(plan: Plan) -> Rows:
    request, top_mps = plan.request, plan.request.aircraft.max_speed_mps
    rows = []
    if top_mps and not request.speed_varies:
        rows.append(("Speed", f"the best up to {top_mps:.3g} m/s"))
    elif plan.speeds and plan.timing.route_s:
        rows.append(("Mean speed", f"{plan.length_m / plan.timing.route_s:.1f} m/s"))
    if request.target_speed_mps:
        rows.append(("At a target", f"up to {request.target_speed_mps:.3g} m/s"))
    return [*rows, ("Turn radius", "up to " * request.speed_varies + metres(plan.rho_m))]


def flying_height(plan: Plan) -> str:
    """How high it flies, as the words after "at"."""
    from groundstation.planning.terrain import heights_above_ground  # It brings numpy.

    above_ground = heights_above_ground(plan)
    heights_m = above_ground or plan.course.route_heights_m
    span = " to ".join(dict.fromkeys(f"{pick(heights_m):z.0f}" for pick in (min, max)))
    return f"{span} m above {'the ground' if above_ground else 'home'}"


def _height_rows(plan: Plan) -> Rows:
    """How high it flies where that varies, and what settles it."""
    request, rows = plan.request, []
    if request.ground or plan.heights:
        span, _, above = flying_height(plan).partition(" above ")
        rows.append((f"Over {above.removeprefix('the ')}", span))
    if request.ceiling_m:
        rows.append(("Ceiling", f"{metres(request.ceiling_m)} over ground"))
    if ground := request.ground:
        home_m = ground.standing_m(request.home_point)
        use = "only checked" if request.level else "followed"
        rows.append(("Terrain", f"{ground.source}, {use}; home at {home_m:.0f} m"))
    return rows


def timing_rows(plan: Plan) -> Rows:
    timing = plan.timing
    parts = (
        ("take-off", timing.takeoff_s),
        ("entry", timing.entry_s),
        ("route", timing.route_s),
        ("way home", timing.home_s),
        ("landing", timing.landing_s),
    )
    return [(name, clock(seconds)) for name, seconds in parts if round(seconds)]


def fetch_progress(tile: str, done: int, total: int | None) -> str:
    of = f" of {total / 1e6:.1f}" if total else ""
    return f"Fetching {tile}: {done / 1e6:.1f}{of} MB"


def fetch_rows(tiles: "FetchedTiles") -> Rows:
    names = {"Fetched": tiles.fetched, "Already held": tiles.held}
    rows = [(label, ", ".join(some)) for label, some in names.items() if some]
    return [*rows, ("Folder", str(tiles.folder))]


def flight_rows(report: Report) -> Rows:
    planned = report.planned_targets
    collected = sum(result.outcome == "collected" for result in planned)
    rows = [
        ("Reward", f"{report.reward:g} of {report.planned_reward:g} planned"),
        ("Collected", f"{collected} of {len(planned)} targets"),
        ("Length", f"{metres(report.length_m)}, planned {metres(report.planned_length_m)}"),
        ("Time", f"{clock(report.duration_s)}, planned {clock(report.planned_duration_s)}"),
        ("Worst miss", metres(report.worst_miss_m)),
        ("Cross-track", f"{metres(report.worst_cross_track_m)} at worst"),
    ]
    if lowest := report.least_clearance:
        where = f"at {clock(lowest.time_s)} ({lowest.lat:.5f}, {lowest.lon:.5f})"
        rows.append(("Lowest", f"{metres(lowest.above_ground_m)} above ground, {where}"))
    return rows


def flown_by(telemetry: "Telemetry") -> str:
    vehicle, firmware = telemetry.vehicle, telemetry.firmware
    if telemetry.simulated == "built-in":
        return f"the built-in simulator (a model of a {vehicle}, not ArduPilot)"
    version = f" {firmware}" if firmware else ""
    if telemetry.simulated:
        return f"ArduPilot{version} SITL (a simulated {vehicle})"
    return f"an aircraft running ArduPilot{version} ({vehicle})"


def after_order(telemetry: "Telemetry") -> str:
    """What an aircraft that has obeyed an order now is."""
    if not telemetry.armed:
        return "disarmed"
    return f"in {telemetry.mode}" + ", ARMED on the ground" * bool(telemetry.landed)


def leaving_warning(telemetry: "Telemetry", verb: str = "Quitting") -> str:
    """What stopping the station does to an aircraft in the air."""
    doing = "flies the rest of its mission" if telemetry.mode == "AUTO" else "stays in its mode"
    return (
        f"{verb} does not stop or land the aircraft: it {doing}, unwatched and unrecorded, "
        "unless its ground-station failsafe is on and takes over."
    )
