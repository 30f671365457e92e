"""With the real DroneKit, in a process of its own, as it reconfigures pymavlink for everyone."""

import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from groundstation.folder import flight_logs, save_plan
from mavlink_io import connect, differences, from_dronekit, read_log
from missions.errors import InputError
from tests.missions.formats.plans import START, small_plan
from tests.sitl.helpers import SIMULATORS, simulator

ROOT = Path(__file__).parents[2]
needs_dronekit = pytest.mark.skipif(not find_spec("dronekit"), reason="needs the dronekit extra")

AFTER_CLOSING = """
import sys, dronekit, mavlink_io
vehicle = dronekit.connect(sys.argv[1])
mavlink_io.from_dronekit(vehicle).close()
with mavlink_io.from_dronekit(vehicle) as link:
    link.set_mode("GUIDED")
vehicle.wait_for(lambda: vehicle.mode.name == "GUIDED", timeout=60)
vehicle.wait_for_mode("LOITER", timeout=60)
print(vehicle.mode.name)
vehicle.close()
"""


def python(*arguments):
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    command = [sys.executable, *arguments]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


@needs_dronekit
@pytest.mark.parametrize("kind", SIMULATORS)
def test_the_example_uploads_and_monitors(kind, tmp_path):
    plan = small_plan()
    save_plan(plan, tmp_path)
    with simulator(kind, home=START) as aircraft:
        lines = python(ROOT / "docs/examples/dronekit_upload.py", tmp_path, aircraft.url, "1")
        with connect(aircraft.url) as link:
            assert differences(plan.items, link.download()) == []
            assert not link.telemetry().armed
    assert lines[-2:] == ["6 items verified", "STABILIZE: reward 0 of 7.5"]
    assert list(read_log(*flight_logs(tmp_path), types={"GLOBAL_POSITION_INT"}))


@needs_dronekit
def test_the_vehicle_still_works_after_our_link_closes():
    with simulator("built-in") as aircraft:
        assert python("-c", AFTER_CLOSING, aircraft.url)[-1] == "LOITER"


def test_something_that_is_no_vehicle():
    with pytest.raises(InputError, match="expected a DroneKit Vehicle, not str"):
        from_dronekit("tcp:127.0.0.1:5760")
