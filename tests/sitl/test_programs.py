import pytest

from missions.errors import InputError, OperationError
from sitl import find_ardupilot
from sitl.ardupilot import programs


def program(folder, name="arducopter", mode=0o755):
    folder.mkdir(exist_ok=True)
    path = folder / name
    path.write_text("#!/bin/sh\n")
    path.chmod(mode)
    return path


@pytest.fixture(autouse=True)
def bare_machine(tmp_path, monkeypatch):
    monkeypatch.delenv("GROUNDSTATION_ARDUPILOT", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.setattr(programs, "cache_folder", lambda: tmp_path / "cache")


def test_the_flag_beats_the_variable_which_beats_the_cache_which_beats_the_path(
    tmp_path, monkeypatch
):
    for place in ("bin", "cache"):
        assert program(tmp_path / place) == find_ardupilot("copter")
    monkeypatch.setenv("GROUNDSTATION_ARDUPILOT", str(tmp_path / "variable"))
    assert program(tmp_path / "variable") == find_ardupilot("copter")
    given = program(tmp_path / "flag", "my-build")
    assert find_ardupilot("copter", given) == given


def test_with_none_the_error_says_how_to_get_one():
    with pytest.raises(OperationError, match=r"arduplane.*sitl install.*GROUNDSTATION_ARDUPILOT"):
        find_ardupilot("plane")


def test_a_wrong_variable_is_not_papered_over_by_the_path(tmp_path, monkeypatch):
    program(tmp_path / "bin")
    monkeypatch.setenv("GROUNDSTATION_ARDUPILOT", str(tmp_path / "typo"))
    with pytest.raises(InputError, match=r"GROUNDSTATION_ARDUPILOT.*typo does not exist"):
        find_ardupilot("copter")


def test_the_other_vehicles_program_leads_to_its_neighbour_or_is_refused(tmp_path):
    copter = program(tmp_path / "build")
    with pytest.raises(InputError, match="is arducopter, but this flight needs arduplane"):
        find_ardupilot("plane", copter)
    assert program(tmp_path / "build", "arduplane") == find_ardupilot("plane", copter)


def test_an_empty_folder_and_a_file_that_cannot_run_are_named(tmp_path):
    with pytest.raises(InputError, match="holds no arducopter"):
        find_ardupilot("copter", tmp_path)
    with pytest.raises(InputError, match="chmod"):
        find_ardupilot("copter", program(tmp_path, mode=0o644))
