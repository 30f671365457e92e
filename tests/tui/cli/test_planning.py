import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.fields import HOME
from tests.groundstation.map.test_orthophoto import write_photo

ROOT = Path(__file__).parents[3]


def stored(folder="field"):
    return json.loads(Path(folder, "plan.json").read_text())


def test_plan_prints_the_route_and_writes_the_folder(cli, plan_command):
    done = cli(plan_command)
    assert done.status == 0
    assert f"Reward       {stored()['reward']:g} of" in done.out
    assert all(visit["name"] in done.out for visit in stored()["route"])
    assert str(Path("field", "map.html")) in done.out


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (("targets.csv", "nowhere.csv"), "nowhere.csv"),
        (("47.3,8.5", "97.3,8.5"), "97.3"),
        (("--speed 4", "--speed 0"), "speed"),
        (("--speed 4", "--speed fast"), "fast"),
        (("--speed 4", "--speed nan"), "nan"),
        (("--accel 2.6", "--accel -1"), "acceleration"),
        (("--accel 2.6", "--accel 2.6 --bank 20"), "not both"),
        (("--altitude 10", ""), "--altitude"),
        (("--budget 150", "--budget 150 --end 47.31,8.5"), "too short to reach the end"),
        (("--budget 150", "--budget 3"), "would reach the nearest"),
        (("--budget 150", "--budget 150 --require Z"), "no target named 'Z'"),
        (("--budget 150", "--budget 150 --max-items 6"), "items"),
        (("--budget 150", "--budget 150 --colour red"), "--colour"),
        (("--out field", "--out targets.csv/x"), "is a file"),
    ],
)
def test_bad_input_gets_one_message_and_spares_the_earlier_plan(
    cli, plan_command, planned, change, cause
):
    before = {path: path.read_bytes() for path in Path("field").iterdir()}
    done = cli(plan_command.replace(*change))
    assert (done.status, done.out) == (2, "")
    assert done.err.count("Error:") == 1
    assert cause in done.err
    assert {path: path.read_bytes() for path in Path("field").iterdir()} == before


def test_a_southern_start_and_units_are_understood(cli):
    Path("south.csv").write_text("name,lat,lon,reward\na,-33.9002,-70.5,3\n")
    cli(
        "plan south.csv --start -33.9,-70.5 --speed 18km/h --accel 2 --budget 0.2km "
        "--altitude 100ft --iterations 50 --out field"
    )
    inputs = stored()["inputs"]
    assert inputs["start"] == {"lat": -33.9, "lon": -70.5}
    assert inputs["aircraft"]["speed_mps"] == pytest.approx(5)
    assert inputs["aircraft"]["altitude_m"] == pytest.approx(30.48)
    assert inputs["budget"]["length_m"] == pytest.approx(200)


def test_a_name_cannot_steer_the_terminal(cli, plan_command):
    Path("targets.csv").write_text("name,lat,lon,reward\n\x1b]0;x\x07[red]a,47.3002,8.5,3\n")
    for done in (cli(plan_command), cli("check targets.csv")):
        assert "[red]a" in done.out
        assert not set(done.out + done.err) & {"\x1b", "\x07"}


def test_check_shows_what_was_understood(cli):
    targets = cli("check targets.csv --json").json["targets"]
    assert [target["name"] for target in targets] == [f"T{number}" for number in range(12)]
    assert f"{targets[0]['lat']:.7f}" in cli("check targets.csv").out


def test_solve_reads_a_classic_instance(cli):
    Path("line.txt").write_text("12 1\n0 0 0\n10 0 0\n5 1 7\n5 40 90\n")
    tour = cli("solve line.txt --rho 0 --iterations 50 --json").json
    assert (tour["reward"], tour["order"]) == (7, [0, 2, 1])
    assert tour["length"] == pytest.approx(2 * 26**0.5)
    assert "10.2 would reach the nearest" in cli("solve line.txt --budget 10.1 --iterations 9").err
    assert cli("solve line.txt --budget 5").status == 2


def test_sweep_rises_with_the_budget_and_draws_it(cli, plan_command):
    sweep = plan_command.replace("plan", "sweep").replace("--out field", "--budgets 5:305:100")
    rows = cli(f"{sweep} --json").json["rows"]
    rewards = [row["reward"] for row in rows]
    assert [row["budget"] for row in rows] == [5, 105, 205, 305]
    assert rewards == sorted(set(rewards))
    assert "█" * 30 in cli(sweep).out


def test_sweep_widens_the_turns_with_the_speed(cli, plan_command):
    sweep = plan_command.replace("plan", "sweep").replace("--out field", "--speeds 2,7")
    slow, fast = cli(f"{sweep} --json").json["rows"]
    assert fast["rho_m"] == pytest.approx(49 / 2.6)
    assert fast["reward"] < slow["reward"]


def test_help_imports_nothing_heavy():
    code = "import sys; from tui.cli import run; run(['--help']); print(*sys.modules)"
    words = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    assert "rehearse" in words
    assert not {"numpy", "numba", "pymavlink", "textual", "folium", "pyproj"} & set(words)


def test_the_map_takes_an_orthophoto_and_gives_it_up(cli, planned):
    write_photo("near.tif", start=HOME)
    write_photo("far.tif")
    page = Path("field/map.html")
    assert cli("map field --orthophoto near.tif --json").json == {"maps": [str(page)]}
    refused = cli("map field --orthophoto far.tif")
    assert refused.status == 2 and "far.tif does not cover the field" in refused.err
    assert "near.tif" in page.read_text()
    assert cli("map field --no-orthophoto").status == 0
    assert "near.tif" not in page.read_text()


@pytest.mark.parametrize(("presses", "status"), [(1, 0), (2, 130)])
def test_ctrl_c_keeps_the_best_route_and_a_second_abandons_it(
    cli, plan_command, monkeypatch, presses, status
):
    left = list(range(presses))

    def press(draft):
        while left:
            left.pop()
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr("tui.cli.planning.show_draft", press)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    done = cli(f"{plan_command} --iterations 1000000000 --threads 1")
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler
    assert done.status == status
    assert Path("field").exists() == ("stopped early" in done.err) == (status == 0)
