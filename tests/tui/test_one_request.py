"""The same inputs give an equal request from a script, the command line and the console."""

import json
from contextlib import nullcontext
from dataclasses import fields, is_dataclass, replace
from pathlib import Path
from types import SimpleNamespace

import pytest
from pyproj import Transformer

import groundstation as gs
from groundstation.planning.settings import SETTINGS
from groundstation.preflight import AircraftSetup
from missions.profiles import Profile, save_profile
from missions.zones import CircleZone
from tests.tui.console.driver import (
    FRAME,
    START,
    console,
    field_targets,
    in_event_loop,
    write_field,
)
from tui.cli import planning, run
from tui.console.form import Inputs, Reading
from tui.console.labels import LABELS

BASICS = {"start": "Barn", "speed": "4", "accel": "2", "budget": "300", "altitude": "9"}
EVERYTHING = {
    "vehicle": "plane",
    "start": "Barn",
    "end": "47°24'N 8°30.006'E",
    "speed": "80km/h",
    "accel": "0.6g",
    "budget": "12min",
    "reserve": "20%",
    "altitude": "300ft",
    "max_airspeed": "60kt",
    "wind": "6@NW",
    "clearance": "0",
    "sensing_radius": "15ft",
    "capture_radius": "12",
    "start_heading": "0",
    "end_heading": "W",
    "runway": "200.4",
    "finish": "land",
    "max_items": "303",
    "seed": "7",
    "ceiling": "400ft",
    "target_speed": "20",
}
# Figures that a field would round.
HEXA = Profile(gs.Aircraft(15 / 3.6, 2 / 3, 30, tuning={"jerk": 2}), gs.Budget(500, None, 0.1), 303)
WING = Profile(gs.Aircraft(20, 5, 80, "plane"))
STANDING = AircraftSetup("plane", gs.LatLon(47.400000049, 8.5), 200.4, {"roll_limit": 45})
EARLIER = gs.PlanRequest(
    field_targets(),
    START,
    gs.Aircraft(5, 2.5, 4, tuning={"climb_speed": 1}),
    gs.Budget(250, None, 0.25),
    end=START,
    capture_radius_m=1.5,
    zones=gs.Zones((CircleZone("Mast", FRAME.place(90, 90), 5),), clearance_m=4),
    mission=gs.MissionOptions(runway_deg=10, camera=True, correct=False),
)


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GROUNDSTATION_PREFERENCES", str(tmp_path / ".console.json"))
    write_field()


@pytest.fixture
def from_command(monkeypatch):
    def request(texts, *more, earlier=None, profile=None, setup=None):
        words = [f"--{name.replace('_', '-')}={text}" for name, text in texts.items()]
        if profile:
            words += ["--profile", str(save_profile("saved.toml", profile))]
        if setup:
            words += ["--connect", "unused"]
            station = nullcontext(SimpleNamespace(setup=lambda: setup))
            monkeypatch.setattr("tui.cli.request.open_station", lambda _: station)
        if earlier:
            monkeypatch.setattr("groundstation.folder.load_plan", lambda _: None)
            monkeypatch.setattr("groundstation.report.flights_of_plan", lambda *_, **__: [])
            monkeypatch.setattr("groundstation.replan.next_request", lambda *_, **__: earlier)
        made = []
        monkeypatch.setattr(planning, "_plan_into", lambda out, request, _: made.append(request))
        command = ["replan", "old"] if earlier else ["plan", "field.csv"]
        assert run([*command, "--out", "new", *words, *more]) == 0
        return made[0]

    return request


def from_console(texts, earlier=None, profile=None, setup=None):
    inputs = Inputs().with_request(earlier) if earlier else Inputs(field_targets())
    inputs = inputs.with_profile(profile) if profile else inputs
    reading = Reading((inputs.with_setup(setup) if setup else inputs).with_texts(**texts))
    assert not reading.errors
    return but_for_its_effort(reading.so_far)


def but_for_its_effort(request):
    """The console leaves a core for the screen."""
    return replace(request, search=replace(request.search, threads=None))


@pytest.fixture
def agreed(from_command):
    def request(texts, **sources):
        built = gs.build_request(field_targets(), **sources, **texts)
        assert from_command(texts, **sources) == built
        assert from_console(texts, **sources) == built
        return built

    return request


def test_every_field_means_what_its_option_does(agreed):
    request = agreed(EVERYTHING)
    assert (request.budget, request.wind) == (gs.Budget(None, 720, 0.2), gs.Wind(6, 315))
    assert request.mission == gs.MissionOptions("land", 303, runway_deg=200.4)
    assert LABELS.keys() - EVERYTHING.keys() == {
        "level",
        *("camera", "correction", "time_limit", "sorties", "folder", "max_speed", "constant_speed"),
    }


def test_a_bank_angle_and_the_switches(from_command):
    texts = BASICS | {"accel": "30deg", "camera": "yes", "correction": "no"}
    basics = {name: text for name, text in BASICS.items() if name != "accel"}
    assert from_console(texts) == from_command(basics, "--bank=30", "--camera", "--no-correction")


def test_a_top_speed_and_a_fixed_one_take_each_others_place(agreed):
    chosen = agreed({"max_speed": "9"}, earlier=EARLIER)
    assert (chosen.aircraft.speed_mps, chosen.aircraft.max_speed_mps) == (9, 9)
    slowed = replace(chosen, aircraft=replace(chosen.aircraft, speed_mps=6))
    assert agreed({}, earlier=slowed) == chosen
    assert agreed({"speed": "5"}, earlier=chosen) == EARLIER
    assert agreed({}, earlier=chosen, profile=HEXA).aircraft == HEXA.aircraft
    assert agreed({}, earlier=EARLIER, profile=Profile(chosen.aircraft)) == chosen
    with pytest.raises(gs.InputError, match="`speed` or `max_speed`, not both"):
        gs.build_request(field_targets(), earlier=EARLIER, speed=4, max_speed=9)


def test_an_acceleration_that_is_left_out_comes_from_the_tuning(agreed):
    basics = {name: text for name, text in BASICS.items() if name != "accel"}
    stock = agreed(basics)
    assert stock.aircraft.accel_mps2 == 2.5
    assert agreed({"speed": "22"}, earlier=stock, setup=STANDING).aircraft.accel_mps2 == 4.3


def test_an_earlier_plan_is_kept_whole(agreed):
    assert agreed({}, earlier=EARLIER) == EARLIER
    assert agreed({"budget": "2min"}, earlier=EARLIER).budget == gs.Budget(None, 120, 0.25)


def test_the_plan_after_a_route_that_began_in_the_air_takes_off_from_home(agreed):
    mission = replace(EARLIER.mission, airborne=True)
    in_air = replace(EARLIER, start=FRAME.place(9, 9), home=START, mission=mission)
    assert agreed({}, earlier=in_air) == replace(EARLIER, end=None)


def test_what_a_profile_leaves_open_stays_unless_the_vehicle_changes(agreed):
    copter = agreed({"altitude": "12"}, earlier=EARLIER, profile=HEXA)
    assert copter.aircraft == replace(HEXA.aircraft, altitude_m=12)
    assert (copter.budget, copter.mission.max_items) == (HEXA.budget, 303)
    assert (copter.clearance_m, copter.capture_m) == (4, 1.5)
    plane = agreed({}, earlier=EARLIER, profile=WING)
    assert (plane.clearance_m, plane.capture_m, plane.budget) == (25, 15, EARLIER.budget)


def test_a_copters_tuning_is_not_given_to_a_plane(agreed):
    assert agreed({"start": "Barn", "vehicle": "plane"}, profile=HEXA).aircraft.tuning == {}


def test_the_aircraft_beats_an_earlier_plan_and_the_operator_beats_both(agreed):
    sources = {"earlier": EARLIER, "profile": WING, "setup": STANDING}
    request = agreed({}, **sources)
    assert (request.start, request.mission.runway_deg) == (STANDING.position, 200.4)
    assert request.aircraft.tuning == STANDING.tuning
    assert agreed({"runway": "90"}, **sources).mission.runway_deg == 90


def test_a_plane_with_no_airspeed_sensor_gives_its_speed(agreed):
    blind = replace(STANDING, tuning={"airspeed_control": 0, "cruise_speed": 17.5})
    assert agreed({}, earlier=EARLIER, profile=WING, setup=blind).aircraft.speed_mps == 17.5


def test_a_plane_that_is_turned_round_gives_its_new_heading_unless_one_was_typed():
    first = Inputs().with_setup(STANDING)
    turned = replace(STANDING, heading_deg=20)
    assert first.with_setup(turned).text("runway") == "20°"
    assert first.with_texts(runway="W").with_setup(turned).text("runway") == "W"


@pytest.mark.parametrize(
    ("name", "text"),
    [("clearance", "101km"), ("sensing_radius", "101km"), ("sorties", "100"), ("reserve", "100%")],
)
def test_both_refuse_the_same_values(name, text):
    texts = BASICS | {name: text}
    words = [f"--{name.replace('_', '-')}={text}" for name, text in texts.items()]
    assert run(["plan", "field.csv", "--out", "new", *words]) == 2
    assert list(Reading(Inputs(field_targets()).with_texts(**texts)).errors) == [name]


@in_event_loop
async def test_boundaries_add_up_and_zones_are_read_in_the_targets_system(from_command):
    to_grid = Transformer.from_crs("EPSG:4326", "EPSG:32632", always_xy=True)
    for name, reach_m in (("wide", 400), ("narrow", 300)):
        corners = FRAME.to_places([(-99, -99), (reach_m, -99), (0, reach_m), (-99, -99)])
        ring = [to_grid.transform(at.lon, at.lat) for at in corners]
        Path(f"{name}.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    files = ["wide.geojson", "narrow.geojson", "wide.geojson"]
    request = from_command(BASICS | {"crs": "EPSG:32632"}, *(f"--boundary={f}" for f in files))
    assert len(request.zones.boundary) == 2

    async with console() as operator:
        workspace = operator.app.workspace
        await operator.sees("The example")
        await operator.press("escape")
        workspace.edit(Inputs(field_targets(), crs="EPSG:32632").with_texts(**BASICS))
        for name in files:
            await operator.press("z")
            await operator.choose("Add a boundary")
            await operator.pick(name)
            await operator.sees("Read a boundary")
        assert but_for_its_effort(workspace.reading.so_far) == request

        workspace.edit(Inputs(field_targets()).with_texts(**BASICS))
        await operator.press("z")
        await operator.choose("Add a boundary")
        await operator.pick("wide.geojson")
        await operator.sees("For projected coordinates, also of zones")
        await operator.type("EPSG:32632")
        await operator.press("enter")
        await operator.until(lambda: workspace.inputs.zones)
        assert workspace.inputs.zones.boundary == request.zones.boundary[:1]


def test_a_script_gives_values_and_is_told_what_is_missing_or_unknown():
    targets = field_targets()
    request = gs.build_request(targets, profile=WING, start=START, budget=900, exclude=["Gate"])
    assert (request.budget, request.targets[1].excluded) == (gs.Budget(900), True)
    assert gs.build_request(targets, earlier=EARLIER, budget=HEXA.budget).budget == HEXA.budget
    with pytest.raises(gs.InputError, match="a plan needs `start`, `budget`") as caught:
        gs.build_request(targets, profile=WING)
    assert caught.value.settings == ("start", "budget")
    with pytest.raises(gs.InputError, match="`vehicle` is copter, but the aircraft is a plane"):
        gs.build_request(targets, earlier=EARLIER, setup=STANDING, vehicle="copter")
    banked = gs.build_request(targets, earlier=EARLIER, bank="45deg")
    assert banked.aircraft.accel_mps2 == pytest.approx(9.81, abs=0.01)
    with pytest.raises(TypeError, match="'sped' is not a setting"):
        gs.build_request(targets, earlier=EARLIER, sped=4)


def test_every_part_of_a_request_is_a_setting_so_that_the_next_plan_keeps_it():
    paths = set()
    for name, part in vars(EARLIER).items():
        is_group = is_dataclass(part) and name not in SETTINGS
        paths |= {f"{name}.{field.name}" for field in fields(part)} if is_group else {name}
    assert paths - {slot.path for slot in SETTINGS.values()} == {
        *("targets", "aircraft.tuning", "zones.no_fly", "zones.boundary"),
        *("home", "mission.airborne", "mission.hover_m", "aircraft.accel_from_tuning"),
    }
    assert SETTINGS.keys() <= {option.name for option in planning.plan.params}
