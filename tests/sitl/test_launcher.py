import math
import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from missions.aircraft import Wind
from missions.errors import InputError, OperationError
from missions.frame import distance_m
from missions.target import LatLon
from sitl import ArduPilotSitl
from sitl.ardupilot import simulator as launcher
from sitl.ardupilot.defaults import default_parameters
from sitl.vehicles import VEHICLES
from tests.sitl.helpers import HOME, mission, simulator, wait_until
from tests.sitl.station import Station

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the stand-ins are shell scripts")


def script(folder, body):
    path = folder / "program"
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return path


def sleeper(folder):
    """A program that never boots, and the file in which it leaves its process id."""
    note = folder / "pid"
    return script(folder, f"echo $$ > {note}.new; mv {note}.new {note}; exec sleep 300"), note


def is_alive(pid):
    try:
        os.kill(pid, 0)
        stat = Path(f"/proc/{pid}/stat")
        return not (stat.exists() and ") Z " in stat.read_text())
    except (ProcessLookupError, FileNotFoundError):
        return False


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    folder = tmp_path / "scratch"
    folder.mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


def test_a_program_that_dies_is_quoted(tmp_path, scratch):
    program = script(tmp_path, r"printf 'no such \033[2Jmodel\n'; exit 3")
    with pytest.raises(OperationError, match=r"exit code 3.*no such \\x1b\[2Jmodel"):
        ArduPilotSitl(HOME, program=program).__enter__()
    assert not list(scratch.iterdir())


def test_a_file_that_is_no_program_is_named(tmp_path):
    program = script(tmp_path, "")
    program.write_bytes(b"\0\1\2")
    with pytest.raises(OperationError, match=r"cannot run .*program"):
        ArduPilotSitl(HOME, program=program).__enter__()


def test_a_program_that_never_speaks_is_given_up(tmp_path, scratch, monkeypatch):
    monkeypatch.setattr(launcher, "_STALL_S", 0.2)
    with pytest.raises(OperationError, match="did not boot"):
        ArduPilotSitl(HOME, program=sleeper(tmp_path)[0]).__enter__()
    assert not list(scratch.iterdir())


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_the_program_and_its_folder_go_however_the_parent_ends(tmp_path, scratch, name):
    program, note = sleeper(tmp_path)
    code = (
        "import signal, sys, sitl; from missions.target import LatLon;"
        "signal.signal(signal.SIGINT, signal.default_int_handler);"
        "sitl.ArduPilotSitl(LatLon(1, 2), program=sys.argv[1]).__enter__()"
    )
    root = Path(__file__).parents[2]
    command = [sys.executable, "-c", code, program]
    with subprocess.Popen(command, cwd=root, stderr=subprocess.DEVNULL) as parent:
        wait_until(note.exists, "the program to start")
        assert list(scratch.iterdir())
        parent.send_signal(getattr(signal, name))
    wait_until(lambda: not is_alive(int(note.read_text())), "the program to stop")
    wait_until(lambda: not list(scratch.iterdir()), "its folder to go")


@pytest.mark.parametrize(
    "options",
    [
        {"speedup": 0},
        {"frame": "octa"},
        {"heading_deg": math.nan},
        {"transport": "pigeon"},
        {"parameters": {"FRAME_CLASS 1\nARMING_CHECK": 0}},
        {"parameters": {"FRAME_CLASS": math.inf}},
    ],
)
def test_bad_options_are_refused_before_anything_starts(tmp_path, options):
    with pytest.raises(InputError):
        ArduPilotSitl(HOME, program=script(tmp_path, ""), **options)


@pytest.mark.parametrize("frame", ["hexa", "quad"])
@pytest.mark.parametrize("vehicle", VEHICLES)
def test_the_defaults_touch_no_check_and_no_failsafe(vehicle, frame):
    names = default_parameters(VEHICLES[vehicle].sitl_model(frame), Wind())
    assert not [name for name in names if {"ARMING", "FS"} & set(name.split("_"))]


@pytest.mark.ardupilot
def test_two_run_at_once_each_at_its_own_home_and_an_error_stops_both():
    far_north = LatLon(80.0, -179.9999)
    with (
        pytest.raises(ZeroDivisionError),
        simulator("ardupilot") as hexa,
        simulator("ardupilot", home=far_north, frame="quad") as quad,
    ):
        for sitl, home, mav_type in ((hexa, HOME, 13), (quad, far_north, 2)):
            with Station(sitl.url) as station:
                assert station.request("HEARTBEAT").type == mav_type
                at = station.request("HOME_POSITION")
                assert distance_m(home, LatLon(at.latitude / 1e7, at.longitude / 1e7)) < 0.2
        pids = (hexa.pid, quad.pid)
        raise ZeroDivisionError
    assert not any(map(is_alive, pids))


@pytest.mark.ardupilot
def test_a_crash_is_reported_in_place_of_the_lost_link_that_it_causes():
    with (
        pytest.raises(OperationError, match=r"SITL .* stopped \(Killed"),
        simulator("ardupilot") as sitl,
    ):
        os.kill(sitl.pid, signal.SIGKILL)
        wait_until(lambda: sitl.failed)
        raise OperationError("no heartbeat")


@pytest.mark.ardupilot
def test_the_stock_plane_waits_in_a_tailwind_and_then_flies_in_it():
    options = {"heading_deg": 90, "wind": Wind(5, 270)}
    with simulator("ardupilot", "plane", **options) as sitl, Station(sitl.url) as station:
        assert station.parameter("AIRSPEED_CRUISE") == 22
        parked = station.request("GLOBAL_POSITION_INT")
        assert distance_m(HOME, LatLon(parked.lat / 1e7, parked.lon / 1e7)) < 1
        assert parked.hdg == pytest.approx(9000, abs=300)
        station.launch(mission((1200, 0), (2400, 0), alt_m=40), "plane")
        station.receive("MISSION_ITEM_REACHED", where=lambda reached: reached.seq == 2)
        assert station.request("GLOBAL_POSITION_INT").vy / 100 == pytest.approx(22 + 5, abs=1)
