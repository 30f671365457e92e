from dataclasses import dataclass
from json import loads

import pytest

from tests.fields import scattered
from tui.cli import run


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return loads(self.out)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command line in a folder that holds targets.csv."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GROUNDSTATION_DEBUG", "1")
    rows = [f"{t.name},{t.lat},{t.lon},{t.reward}" for t in scattered(seed=4)]
    (tmp_path / "targets.csv").write_text("\n".join(["name,lat,lon,reward", *rows]))

    def command(line):
        return Outcome(run(line.split()), *capsys.readouterr())

    return command


@pytest.fixture
def plan_command():
    return (
        "plan targets.csv --start 47.3,8.5 --speed 4 --accel 2.6 --budget 150 --altitude 10 "
        "--iterations 500 --threads 1 --out field"
    )


@pytest.fixture
def planned(cli, plan_command):
    return cli(f"{plan_command} --json").json
