import socket
from pathlib import Path

import pytest

from groundstation.folder import load_plan
from mavlink_io import connect, differences
from sitl import BuiltInSimulator
from tests.fields import HOME
from tests.sitl.helpers import require_ardupilot, wait_until
from tui.cli import output


@pytest.fixture
def aircraft():
    with BuiltInSimulator(HOME) as simulator:
        yield simulator


def test_the_demo_needs_no_input(cli):
    done = cli("demo --out example")
    assert done.status == 0
    assert "built-in simulator" in done.out
    assert "flown to its end" in done.out
    assert Path(done.out.splitlines()[-1].split(maxsplit=1)[1]).is_file()


def test_a_rehearsal_and_the_report_on_its_log_agree(cli, planned):
    flown = cli("rehearse field --json").json
    assert flown["reward"] >= flown["planned_reward"] == planned["reward"]
    again = cli(f"report field {flown['logs'][0]} --csv out.csv --json").json
    assert again["targets"] == flown["targets"]
    assert "built-in simulator" in again["flown_by"]
    assert len(Path("out.csv").read_text().splitlines()) == 1 + len(flown["targets"])


@pytest.mark.ardupilot
def test_a_rehearsal_on_ardupilot_says_so(cli, planned):
    flown = cli(f"rehearse field --json --ardupilot {require_ardupilot()}").json
    assert "ArduPilot SITL" in flown["flown_by"]
    assert flown["finished"]
    assert flown["reward"] >= planned["reward"]


def test_a_missing_ardupilot_is_never_replaced_by_the_model(cli, planned):
    done = cli("rehearse field --ardupilot ./nowhere")
    assert (done.status, done.out) == (2, "")
    assert "nowhere" in done.err


def test_upload_arms_nothing_and_download_gives_it_back(cli, planned, aircraft):
    assert cli(f"upload field --connect {aircraft.url} --json").json["verified"]
    assert differences(load_plan("field").items, aircraft.mission, "copter") == []
    assert not aircraft.armed
    items = cli(f"download held.waypoints --connect {aircraft.url} --json").json["items"]
    assert len(items) == planned["item_count"]
    assert Path("held.waypoints").read_text().startswith("QGC WPL 110")


def test_yes_does_not_confirm_an_upload_while_armed(cli, planned, aircraft):
    with connect(aircraft.url) as link:
        link.arm()
    refused = cli(f"upload field --connect {aircraft.url} --yes")
    assert refused.status == 1
    assert "--while-armed" in refused.err
    assert len(aircraft.mission) <= 1
    assert cli(f"upload field --connect {aircraft.url} --while-armed").status == 0


def test_fly_refuses_with_no_terminal_and_no_yes(cli, planned, aircraft):
    done = cli(f"fly field --connect {aircraft.url}")
    assert done.status == 2
    assert "--yes" in done.err
    assert len(aircraft.mission) <= 1
    assert not aircraft.armed


def test_fly_does_not_launch_when_the_operator_says_no(cli, planned, aircraft, monkeypatch):
    monkeypatch.setattr(output, "has_terminal", lambda: True)
    monkeypatch.setattr(output.click, "confirm", lambda *_, **__: False)
    done = cli(f"fly field --connect {aircraft.url}")
    assert done.status == 1
    assert "not launched" in done.err
    assert not aircraft.armed


def test_fly_stops_at_a_failed_check(cli, planned, aircraft):
    aircraft.set_prearm_failure("Compass not calibrated")
    done = cli(f"fly field --connect {aircraft.url} --yes --wait 0")
    assert done.status == 1
    assert "Compass not calibrated" in done.err
    assert len(aircraft.mission) <= 1
    assert cli(f"preflight field --connect {aircraft.url} --wait 0").status == 1


def test_fly_checks_uploads_launches_and_reports(cli, planned, aircraft):
    done = cli(f"fly field --connect {aircraft.url} --yes --json")
    assert done.json["finished"]
    assert done.json["reward"] >= planned["reward"]
    assert "Ctrl-C" in done.err


def test_a_flight_can_be_steered_and_joined_from_separate_commands(
    cli, plan_command, planned, aircraft
):
    aircraft.speedup = 4
    cli(f"upload field --connect {aircraft.url}")
    with connect(aircraft.url) as link:
        link.launch()
        wait_until(lambda: (link.telemetry().current_item or 0) > 6)
    assert cli(f"hold --connect {aircraft.url} --json").json == {"mode": "BRAKE"}
    cli(plan_command.replace("150", "120").replace("field", "other"))
    refused = cli(f"resume other --connect {aircraft.url}")
    assert (refused.status, aircraft.mode) == (1, "BRAKE")
    assert "does not hold this plan" in refused.err
    assert cli(f"resume field --connect {aircraft.url} --json").json == {"mode": "AUTO"}
    joined = cli(f"monitor field --connect {aircraft.url} --duration 1 --json")
    assert "The log begins in mid-flight." in joined.json["notes"]
    assert "does not stop or land the aircraft" in joined.err
    assert cli(f"return --connect {aircraft.url} --json").json == {"mode": "RTL"}


def test_no_heartbeat_is_a_failed_operation(cli, planned):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        url = f"tcp:127.0.0.1:{silent.getsockname()[1]}"
        done = cli(f"upload field --connect {url} --timeout 0.3")
    assert done.status == 1
    assert "heartbeat" in done.err


def test_plan_takes_the_start_and_the_tuning_from_the_aircraft(cli, plan_command, aircraft):
    aircraft.set_parameter("WP_ACC", 4)
    cli(plan_command.replace("--start 47.3,8.5", f"--connect {aircraft.url}"))
    request = load_plan("field").request
    assert request.start.lat == pytest.approx(HOME.lat, abs=1e-6)
    assert 4.0 in request.aircraft.tuning.values()
