"""The parameters that decide how the mission is flown."""

from collections.abc import Iterator

from groundstation.preflight.checklist import Finding
from groundstation.preflight.forecast import Retuning, changed_settings
from groundstation.preflight.survey import Survey
from missions.errors import InputError
from missions.items import Command
from missions.plan import Plan
from missions.tuning import complete_tuning, full_tuning, settings

_REPLAN = "Plan again with `plan --connect`, which uses the aircraft's values, or change them."


def avoidance(survey: Survey, plan: Plan) -> Iterator[Finding]:
    if plan.request.aircraft.vehicle != "copter":
        return
    if kind := survey.parameter("OA_TYPE"):
        yield Finding(
            "fail",
            f"Path planning round obstacles is on (OA_TYPE is {kind:g}). With it the copter "
            "leaves the planned path, and stops at every waypoint.",
            "If the route is clear of obstacles, set OA_TYPE to 0 and reboot.",
        )
    else:
        yield Finding("pass", "Path planning round obstacles is off.")


def tuning(survey: Survey, plan: Plan, retuning: Retuning | None) -> Iterator[Finding]:
    vehicle = plan.request.aircraft.vehicle
    assumed = full_tuning(plan.request.aircraft)
    changed = changed_settings(plan, survey.parameters)
    changes, missing = [], []
    for setting in settings(vehicle):
        spelling = next((s for s in setting.spellings if s[0] in survey.parameters), None)
        if spelling is None:
            missing.append(" or ".join(name for name, _ in setting.spellings))
        elif setting.key in changed:
            # In the aircraft's own name and unit, which is how the operator would set it.
            name, to_si = spelling
            wanted = assumed[setting.key] / to_si
            changes.append(f"{name} is {survey.parameters[name]:.6g}, planned {wanted:.6g}")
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
    """A difference fails the flight only if the model says that it costs targets or the budget."""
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


def mission_settings(survey: Survey, plan: Plan) -> Iterator[Finding]:
    yield Finding("pass", "It will resume where it holds, and finish as planned.")
    commands = {item.command for item in plan.items}
    if survey.parameter("MIS_RESTART"):
        detail = "MIS_RESTART is on, so resuming after a hold starts the route again."
        yield Finding("warn", detail, "Set MIS_RESTART to 0.")
    if survey.parameter("RALLY_TOTAL") and Command.RETURN_TO_LAUNCH in commands:
        detail = "It has rally points, so it may return to one of them and not to home."
        yield Finding("warn", detail, "Make sure that they belong to this field, or clear them.")
