"""A plan and a report as short labelled lines, the same on the map and in the console."""

from groundstation.results import Report
from missions.plan import Plan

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


def plan_rows(plan: Plan) -> Rows:
    request, aircraft, budget = plan.request, plan.request.aircraft, plan.request.budget
    on_offer = sum(target.reward for target in plan.targets if not target.excluded)
    length, time = metres(plan.length_m), clock(plan.duration_s)
    if budget.time_s is None:
        length += f" of {metres(budget.total)}"
    else:
        time += f" of {clock(budget.total)}"
    rows = [
        ("Reward", f"{plan.reward:g} of {on_offer:g}"),
        ("Targets", f"{len(plan.route)} of {len(plan.targets)}"),
        ("Length", length),
        ("Time", time),
    ]
    if round(plan.entry_m) or round(plan.exit_m):
        rows.append(("Entry, exit", f"+{plan.entry_m:.0f} m, +{plan.exit_m:.0f} m"))
    if budget.reserve:
        kept = budget.total - budget.usable
        amount = metres(kept) if budget.time_s is None else clock(kept)
        rows.append(("Reserve", f"{budget.reserve:.0%}, {amount}"))
    rows += [
        (
            aircraft.vehicle.title(),
            f"{aircraft.speed_mps:.3g} m/s at {metres(aircraft.altitude_m)}",
        ),
        ("Turn radius", metres(plan.rho_m)),
    ]
    if request.wind.speed_mps:
        rows.append(("Wind", f"{request.wind.speed_mps:.3g} m/s from {request.wind.from_deg:.0f}°"))
    if request.zones:
        rows.append(("Clearance", metres(request.clearance_m)))
    return [*rows, ("Mission", f"{len(plan.items)} items")]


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


def flight_rows(report: Report) -> Rows:
    planned = report.planned_targets
    collected = sum(result.outcome == "collected" for result in planned)
    return [
        ("Reward", f"{report.reward:g} of {report.planned_reward:g} planned"),
        ("Collected", f"{collected} of {len(planned)} targets"),
        ("Length", f"{metres(report.length_m)}, planned {metres(report.planned_length_m)}"),
        ("Time", f"{clock(report.duration_s)}, planned {clock(report.planned_duration_s)}"),
        ("Worst miss", metres(report.worst_miss_m)),
        ("Cross-track", f"{metres(report.worst_cross_track_m)} at worst"),
    ]
