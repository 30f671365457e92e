import pytest

from missions.aircraft import Aircraft
from missions.errors import InputError
from missions.profiles import Profile, list_profiles, load_profile, save_profile
from missions.request import Budget

MINIMAL = "speed = 4\naccel = 2.6\naltitude = 10\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("GROUNDSTATION_PROFILES", str(tmp_path / "profiles"))
    return tmp_path / "profiles"


@pytest.fixture
def load(tmp_path):
    def load_text(text, encoding="utf-8"):
        (tmp_path / "mine.toml").write_text(text, encoding)
        return load_profile(str(tmp_path / "mine.toml"))

    return load_text


def test_profiles_are_saved_listed_and_loaded_by_name(folder):
    assert list_profiles() == ()
    plane = Aircraft(200 / 9, 6, 80, "plane", {"l1_period": 12.5}, max_airspeed_mps=28)
    profiles = {
        "Wing 1.8": Profile(plane, Budget(time_s=720, reserve=0.2), 303, 12, 0),
        "hexa": Profile(Aircraft(4, 2.6, 10), Budget(length_m=1500.125)),
    }
    for name, profile in profiles.items():
        assert save_profile(name, profile) == folder / f"{name}.toml"
    assert list_profiles() == ("hexa", "Wing 1.8")
    assert {name: load_profile(name) for name in profiles} == profiles
    with pytest.raises(InputError, match=r"no profile 'quad'.*'hexa' and 'Wing 1.8'"):
        load_profile("quad")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_units_are_as_on_options(load, encoding):
    text = """
        vehicle = "plane"
        speed = "72km/h"
        bank = "45°"
        altitude = "100ft"
        budget = "12min"
        reserve = "20%"
    """
    profile = load(text, encoding)
    aircraft = profile.aircraft
    assert (aircraft.speed_mps, aircraft.accel_mps2, aircraft.altitude_m) == pytest.approx(
        (20, 9.80665, 30.48)
    )
    assert profile.budget == Budget(time_s=720, reserve=0.2)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("format_version = 3\nrotors = 6", "format version 3, newer than"),
        ("speed = 15 km/h", "not valid TOML.*line 1"),
        (MINIMAL + "buget = 100", "'buget' is not a key of a profile; did you mean 'budget'"),
        ("accel = 2", "no speed or altitude"),
        (MINIMAL + "bank = 30", "one of accel and bank"),
        (MINIMAL + "reserve = 0.2", "no budget"),
        (MINIMAL.replace("4", "true"), "speed: 'True' is not a speed"),
        (MINIMAL.replace("4", "0"), "above zero"),
        (MINIMAL + "vehicle = 'boat'", "copter or plane"),
        (MINIMAL + "max_items = 3.5", "whole number"),
        (MINIMAL + "[tuning]\nwarp = 9", "no setting 'warp'"),
        (MINIMAL + "[tuning]\njerk = 'soft'", "must be a number"),
    ],
)
def test_a_refusal_names_the_file_and_the_cause(load, text, cause):
    with pytest.raises(InputError, match=f"mine.toml: .*{cause}"):
        load(text)


@pytest.mark.parametrize("name", ["", "..", "a\x1b", "what?"])
def test_a_name_that_no_file_could_have(name):
    with pytest.raises(InputError, match="cannot name a profile"):
        save_profile(name, Profile(Aircraft(4, 2.6, 10)))
