"""The parameters that decide how the mission is flown."""

from collections.abc import Iterator

import numpy as np

from groundstation.preflight.checklist import Finding
from groundstation.preflight.forecast import Retuning, changed_settings
from groundstation.preflight.snapshot import AircraftSnapshot
from groundstation.preflight.versions import release_of
from missions.errors import InputError, setting
from missions.plan import Plan
from missions.tuning import complete_tuning, full_tuning, settings

# A difference may use only part of what would spoil the flight, as the model errs too.
_LATE, _SLACK = 1.05, 1.01
_ROOM = 1 / 3
"""Of the clearance, and of what a planned miss leaves of the capture radius."""
_LOWER_M, _HIGHER_M = 2.0, 10.0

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
            if tunable.key not in release_of(snapshot.telemetry.firmware).lacks_settings:
                missing.append(" or ".join(name for name, _ in tunable.spellings))
        elif tunable.key in changed:
            # In the aircraft's own name and unit, which is how the operator would set it.
            name, to_si = spelling
            wanted = assumed[tunable.key] / to_si
            changes.append(f"{name} is {snapshot.parameters[name]:.6g}, planned {wanted:.6g}")
    if missing:
        advice = "Its firmware may fly the path differently. Watch the first turns."
        yield Finding("warn", f"It has no {', '.join(missing)}.", advice)
    if not changes:
        yield Finding("pass", f"All {len(settings(vehicle))} parameters are as the plan assumed.")
        return
    listed = f"{'; '.join(changes)}."
    try:
        complete_tuning(vehicle, changed)
    except InputError as error:
        yield Finding("fail", f"{listed} No flight can be predicted: {error}.", "Correct it.")
    else:
        yield _consequence(plan, retuning, listed) if retuning else Finding("warn", listed, _REPLAN)


def _consequence(plan: Plan, retuning: Retuning, changes: str) -> Finding:
    """What the differences cost in the model. They pass if the flight is much the same."""
    request, before, after = plan.request, retuning.before, retuning.after
    if before.finished and not after.finished:
        return Finding("fail", f"{changes} In the model it no longer finishes.", _REPLAN)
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
    is_late = duration_s > plan.duration_s * _LATE
    # A plan fills its budget, so the least delay overruns it.
    if (budget_s := request.budget.time_s) and duration_s > max(budget_s, plan.duration_s * _SLACK):
        return Finding(
            "fail" if is_late else "warn", f"{detail}. The budget is {budget_s:.0f} s.", _REPLAN
        )
    if departures := list(_departures(plan, retuning)):
        return Finding("warn", " ".join([f"{detail}.", *departures]), _REPLAN)
    room_m = np.maximum(request.capture_m - before.misses_m, 0)
    if is_late or ((after.misses_m - before.misses_m > room_m * _ROOM) & (room_m > 0)).any():
        return Finding("warn", f"{detail}.", _REPLAN)
    return Finding("pass", f"{detail}, which is much the same.")


def _departures(plan: Plan, retuning: Retuning) -> Iterator[str]:
    """Where the aircraft's flight leaves the plan's, sideways or in height."""
    before, after, room_m = retuning.before, retuning.after, plan.request.clearance_m * _ROOM
    if (strayed_m := retuning.strayed_m()) > room_m:
        yield f"It flies up to {strayed_m:.1f} m from the planned flight."
    if plan.heights and abs(off_m := retuning.off_height_m()) > room_m:
        way = "above" if off_m > 0 else "below"
        yield f"It flies up to {abs(off_m):.0f} m {way} the planned heights."
    if not -_LOWER_M <= after.top_m - before.top_m <= _HIGHER_M:
        yield f"It returns at {after.top_m:.0f} m, and not {before.top_m:.0f} m."
