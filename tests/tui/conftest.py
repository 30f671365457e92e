import threading

import pytest

from sitl import BuiltInSimulator
from tests.tui.console.driver import START


@pytest.fixture(autouse=True)
def own_folders(tmp_path, monkeypatch):
    """The console saves plans in the working folder, and remembers things in the user's."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GROUNDSTATION_PREFERENCES", str(tmp_path / ".console.json"))
    monkeypatch.setenv("GROUNDSTATION_PROFILES", str(tmp_path / ".profiles"))


@pytest.fixture(autouse=True)
def no_waiting(monkeypatch):
    """A test answers faster than a person. Those of the guards against stray keys set their own."""
    monkeypatch.setattr("tui.console.dialogs.basic.DEAF_S", 0)
    monkeypatch.setattr("tui.console.shell.LETTERS_WAIT_S", 0)


@pytest.fixture
def aircraft():
    with BuiltInSimulator(START, speedup=1) as simulator:
        simulator.set_stick("throttle", 0.5)
        yield simulator


@pytest.fixture
def pause(monkeypatch):
    """Makes the next call of a function wait, until the test sets the event that it is given."""
    gates = []

    def pause(owner, name):
        real, reached, gate = getattr(owner, name), threading.Event(), threading.Event()

        def paused(*args, **kwargs):
            monkeypatch.setattr(owner, name, real)
            reached.set()
            gate.wait()
            return real(*args, **kwargs)

        monkeypatch.setattr(owner, name, paused)
        gates.append(gate)
        return reached.is_set, gate

    yield pause
    for gate in gates:
        gate.set()
