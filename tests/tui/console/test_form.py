from dataclasses import replace

import pytest

from missions.aircraft import Aircraft, Wind
from missions.profiles import Profile
from missions.request import Budget, MissionOptions, PlanRequest, SearchOptions
from missions.target import LatLon, Target
from missions.zones import CircleZone, Zones
from tui.console.form import Inputs, Reading
from tui.console.labels import FIELDS

TARGETS = (Target("Barn", -33.9, 151.2),)


def read(**texts):
    return Reading(Inputs(TARGETS).with_texts(**{"start": "Barn", **texts}))


def test_a_request_survives_being_shown_and_read_back():
    request = PlanRequest(
        TARGETS,
        LatLon(-33.9001234, 151.2),
        Aircraft(22.5, 6, 80, "plane", {"roll_limit": 0.5}, 30),
        Budget(time_s=720, reserve=0.2),
        end=LatLon(-33.91, 151.21),
        start_heading_deg=0,
        end_heading_deg=270,
        sensing_radius_m=5,
        capture_radius_m=12,
        wind=Wind(6, 270),
        zones=Zones((CircleZone("Mast", LatLon(-33.95, 151.2), 20),), clearance_m=0),
        mission=MissionOptions("land", 303, False, True, 90),
        search=SearchOptions(seed=7),
    )
    back = Reading(Inputs().with_request(request))
    assert not back.errors
    assert replace(back.so_far, search=request.search) == request
    assert back.so_far.search.seed == 7


def test_fields_take_units_and_a_bank_angle():
    request = read(speed="18km/h", accel="45deg", altitude="100ft", budget="12min").so_far
    assert request.rho_m == pytest.approx(25 / 9.80665)
    assert (request.aircraft.altitude_m, request.budget.time_s) == pytest.approx((30.48, 720))


@pytest.mark.parametrize("text", ["banana", "-1e999", "nan", "[/]"])
@pytest.mark.parametrize(
    "key", [f.key for f in FIELDS if not (f.choices or f.derived or f.key == "folder")]
)
def test_nonsense_is_blamed_on_its_own_field(key, text):
    assert list(read(**{key: text}).errors) == [key]


@pytest.mark.parametrize("key", ["speed", "accel", "budget", "altitude", "sorties", "time_limit"])
def test_zero_is_refused(key):
    assert "above zero" in read(**{key: "0"}).errors[key]


def test_a_plane_starts_from_its_own_figures_but_keeps_what_was_typed():
    inputs = Inputs().with_texts(altitude="120").with_vehicle("plane")
    assert (inputs.text("max_speed"), inputs.text("altitude")) == ("22 m/s", "120")
    assert inputs.with_vehicle("copter") == Inputs().with_texts(altitude="120")


def test_a_copters_tuning_is_not_given_to_a_plane():
    inputs = Inputs().with_profile(Profile(Aircraft(4, 2, 10, tuning={"jerk": 2})))
    assert Reading(inputs).so_far.aircraft.tuning == {"jerk": 2}
    assert Reading(inputs.with_vehicle("plane")).so_far.aircraft.tuning == {}
