"""The parameters that decide how the mission is flown."""

from collections.abc import Iterator

from groundstation.preflight.checklist import Finding
from groundstation.preflight.forecast import Retuning, changed_settings
from groundstation.preflight.snapshot import AircraftSnapshot
from missions.errors import InputError, setting
from missions.plan import Plan
from missions.tuning import complete_tuning, full_tuning, settings

_FROM_AIRCRAFT = setting("connect", command="plan")
_REPLAN = (
    "Plan again with " + _FROM_AIRCRAFT + ", which uses the aircraft's values, or change them."
)


def tuning(snapshot: AircraftSnapshot, plan: Plan, retuning: Retuning | None) -> Iterator[Finding]:
    vehicle = plan.request.aircraft.vehicle
    assumed = full_tuning(plan.request.aircraft)
    changed = changed_settings(plan, snapshot.parameters)
    changes, missing = [], []
    for tunable in settings(vehicle):
        spelling = next((s for s in tunable.spellings if s[0] in snapshot.parameters), None)
        if spelling is None:
            missing.append(" or ".join(name for name, _ in tunable.spellings))
        elif tunable.key in changed:
            # In the aircraft's own name and unit, which is how the operator would set it.
            name, to_si = spelling
            wanted = assumed[tunable.key] / to_si
            changes.append(f"{name} is {snapshot.parameters[name]:.6g}, planned {wanted:.6g}")
    yield Finding("pass", f"All {len(settings(vehicle))} parameters are as the plan assumed.")
    if missing:
        advice = "Its firmware may fly the path differently. Watch the first turns."
        yield Finding("warn", f"It has no {', '.join(missing)}.", advice)
    if not changes:
        return
    listed = f"{'; '.join(changes)}."
    try:
        complete_tuning(vehicle, changed)
    except InputError as error:
        yield Finding("fail", f"{listed} No flight can be predicted: {error}.", "Correct it.")
    else:
        yield _consequence(plan, retuning, listed) if retuning else Finding("warn", listed, _REPLAN)


def _consequence(plan: Plan, retuning: Retuning, changes: str) -> Finding:
    """What the differences cost. They fail only if the model loses targets or the budget."""
    request, before, after = plan.request, retuning.before, retuning.after
    lost = int(
        ((after.misses_m > request.capture_m) & (before.misses_m <= request.capture_m)).sum()
    )
    duration_s = plan.duration_s + after.duration_s - before.duration_s
    detail = (
        f"{changes} The model now predicts {duration_s:.0f} s for the planned "
        f"{plan.duration_s:.0f} s, and a worst miss of {after.misses_m.max(initial=0):.1f} m"
    )
    if lost:
        return Finding(
            "fail", f"{detail}, which loses {lost} of {len(plan.route)} targets.", _REPLAN
        )
    if request.budget.time_s and duration_s > max(request.budget.time_s, plan.duration_s):
        return Finding("fail", f"{detail}. The budget is {request.budget.time_s:.0f} s.", _REPLAN)
    return Finding("warn", f"{detail}.", _REPLAN)
