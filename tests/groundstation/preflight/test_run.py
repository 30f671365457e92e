import pytest

from groundstation.preflight import aircraft_setup, run_preflight
from mavlink_io import connect
from missions.frame import distance_m
from tests.groundstation.map.samples import circle_plan
from tests.sitl.helpers import HOME, SIMULATORS, simulator


@pytest.mark.parametrize("kind", SIMULATORS)
def test_a_stock_copter_passes_a_stock_plan_with_no_warning(kind):
    with simulator(kind) as copter, connect(copter.url) as link:
        checklist = run_preflight(link, circle_plan(HOME))
        setup = aircraft_setup(link)
    assert [check for check in checklist.checks if check.status != "pass"] == []
    assert setup.vehicle == "copter"
    assert distance_m(setup.position, HOME) < 0.5


def test_an_aircraft_that_cannot_arm_fails():
    with simulator("built-in") as copter, connect(copter.url) as link:
        copter.set_prearm_failure("Compass not calibrated")
        assert not run_preflight(link, circle_plan(HOME)).passed
