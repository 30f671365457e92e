"""An aircraft as the checks see it, without a link."""

from dataclasses import replace
from functools import cache

from groundstation.planning import make_plan
from groundstation.preflight.checklist import Finding, sum_up
from groundstation.preflight.parameters.table import judge
from groundstation.preflight.snapshot import AircraftSnapshot
from mavlink_io import Telemetry
from missions.shaping import takeoff_heading_deg
from missions.tuning import complete_tuning
from sitl.builtin.eeprom import stock_parameters
from tests.fields import PLANE, request_for, targets_at


@cache
def copter_plan():
    """Out to three targets, the furthest of them 80 m east, and back."""
    return make_plan(request_for(targets_at([(40, -15, 1), (80, 0, 1), (40, 15, 1)]), budget=220))


@cache
def plane_plan():
    targets = targets_at([(500, -200, 1), (900, 0, 1), (500, 200, 1)])
    return make_plan(request_for(targets, budget=3000, aircraft=PLANE))


def with_request(plan, **changes):
    return replace(plan, request=replace(plan.request, **changes))


def snapshot(plan, parameters=None, *, naming="4.7", prearm=(), fence=(), **telemetry):
    """Stock, healthy and at the plan's start, but for the changes given."""
    vehicle, start = plan.request.aircraft.vehicle, plan.request.start
    healthy = Telemetry(
        vehicle=vehicle,
        mode="STABILIZE",
        landed=True,
        position=start,
        home=start,
        heading_deg=takeoff_heading_deg(plan),
        battery_v=12.6,
        battery_fraction=0.99,
        gps_fix=3,
        satellites=12,
        hdop=0.9,
        ekf_ok=True,
        ekf_variance=0.05,
        link_age_s=0.1,
        ages_s=dict.fromkeys(("position", "battery", "gps", "ekf"), 0.1),
    )
    stock = stock_parameters(vehicle, naming, complete_tuning(vehicle, {}))
    return AircraftSnapshot(
        replace(healthy, **telemetry), stock | (parameters or {}), tuple(prearm), fence
    )


def ruled(line, plan, parameters=None, **changes):
    """What the table's rules add to one line of the checklist."""
    found = judge(snapshot(plan, parameters, **changes), plan).get(line)
    return found or [Finding("pass", "")]


def expect(findings, status, *words):
    """Every problem must also say what to do."""
    check = sum_up("", findings)
    assert check.status == status, check
    assert bool(check.advice) == (status != "pass")
    for word in words:
        assert word in f"{check.detail} {check.advice}"
