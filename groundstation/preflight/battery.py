"""The battery against the plan, whose budget is taken to be what a full battery gives."""

from collections.abc import Iterator

from groundstation.preflight.checklist import Finding
from groundstation.preflight.snapshot import AircraftSnapshot
from missions.plan import Plan

_NEARLY_EMPTY = 0.2
_GAUGE_SLACK = 0.03
"""The gauge counts whole per cents down from the moment of the boot."""
_HALF_FLAT_OVER_LOW_VOLTAGE = 1.08
"""A resting lithium cell at 3.8 V is half flat, and the failsafe is usually at 3.5 V."""
_SHORTEST_ENDURANCE_S, _HEAVY_DRAW_A = 240.0, 30.0
"""A flight that the battery covers on both counts is safe, whatever its budget in metres meant."""

_CHARGE = "Fit a charged battery, or plan again with a smaller budget."


def battery(snapshot: AircraftSnapshot, plan: Plan) -> Iterator[Finding]:
    telemetry = snapshot.telemetry
    volts, left = telemetry.battery_v, telemetry.battery_fraction
    if telemetry.stale("battery") or not (volts or left is not None):
        advice = "Check it with a meter, and set up BATT_MONITOR."
        yield Finding("warn", "The aircraft reports nothing about its battery.", advice)
        return
    low_v = max(map(snapshot.parameter, ("BATT_LOW_VOLT", "BATT_CRT_VOLT")))
    if volts and volts <= low_v:
        yield Finding("fail", f"{volts:.1f} V is under the failsafe's {low_v:g} V.", _CHARGE)
    elif volts and volts < low_v * _HALF_FLAT_OVER_LOW_VOLTAGE:
        detail = f"{volts:.1f} V is close to the failsafe's {low_v:g} V."
        yield Finding("warn", detail, "Check the pack: the gauge reads full after every boot.")
    if left is None:
        advice = "Make sure that it is full: without a current sensor there is no gauge."
        yield Finding("warn", f"{volts:.1f} V, but the charge is unknown.", advice)
    else:
        yield _against_budget(left, snapshot, plan)


def _against_budget(left: float, snapshot: AircraftSnapshot, plan: Plan) -> Finding:
    volts, budget = snapshot.telemetry.battery_v, plan.request.budget
    reading = f"{left:.0%} left" + (f" at {volts:.1f} V" if volts else "")
    capacity_mah = snapshot.parameter("BATT_CAPACITY")
    low_mah = max(map(snapshot.parameter, ("BATT_LOW_MAH", "BATT_CRT_MAH")))
    failsafe_at = low_mah / capacity_mah if capacity_mah > 0 else 0.0
    if failsafe_at > 0:
        reading += f", with the failsafe at {failsafe_at:.0%}"
    if left <= max(_NEARLY_EMPTY, failsafe_at):
        return Finding("fail", f"Only {reading}.", _CHARGE)
    if plan.request.mission.airborne:
        return Finding("pass", f"{reading}.")
    share = (plan.length_m if budget.time_s is None else plan.duration_s) / budget.total
    detail = f"{reading}; the plan takes {share:.0%} of its budget."
    spare = left - min(share, 1.0) + _GAUGE_SLACK
    # A length need not have been meant as a whole battery, so it never fails a flight.
    if spare < 0 and budget.time_s is not None:
        return Finding("fail", detail, _CHARGE)
    if spare < 0:
        return Finding("warn", f"{detail} That needs more if the budget is a battery.", _CHARGE)
    endurance_s = min(_SHORTEST_ENDURANCE_S, capacity_mah * 3.6 / _HEAVY_DRAW_A)
    could_drain = plan.duration_s > (left - failsafe_at) * endurance_s
    if spare < failsafe_at and (budget.time_s is not None or could_drain):
        return Finding("warn", f"{detail} The failsafe may end the flight early.", _CHARGE)
    if spare < budget.reserve:
        return Finding(
            "warn", f"{detail} That eats into the {budget.reserve:.0%} reserve.", _CHARGE
        )
    return Finding("pass", detail)
