"""Whole flights on whichever ArduPilot GROUNDSTATION_ARDUPILOT names. Run it on each version."""

from dataclasses import replace

import pytest

import groundstation as gs
from groundstation.preflight.versions import release_of
from groundstation.rehearse import simulator_for
from missions.frame import distance_m
from missions.items import Command, Frame, MissionItem
from missions.turning import with_tuned_accel
from tests.fields import COPTER, PLANE, request_for, targets_at
from tests.sitl.helpers import mission, require_ardupilot, simulator, wait_until

pytestmark = pytest.mark.ardupilot

RING = [(2, -1), (4, -1.5), (5, 0.5), (3, 1.5), (1.5, 1)]
OLD = mission((10, 0), (10, 10))


def ring_plan(aircraft, **options):
    require_ardupilot(aircraft.vehicle)
    aircraft = with_tuned_accel(aircraft)
    unit_m = 2 * aircraft.rho_m
    targets = targets_at([(east * unit_m, north * unit_m, 1) for east, north in RING])
    options = gs.MissionOptions(runway_deg=90, **options)
    return gs.make_plan(request_for(targets, 20 * unit_m, aircraft=aircraft, mission=options))


def fly(flight):
    flight.upload()
    flight.launch()
    report = gs.fly_to_the_end(flight)
    assert report.finished and report.reward == len(RING)
    # The model leaves out 4.3's slower endings, which docs/versions.md gives.
    slack = 0.09 if flight.link.telemetry().firmware.startswith("4.3.") else 0.06
    assert report.duration_s == pytest.approx(flight.plan.duration_s, rel=slack)
    print(f"{report.flown_by}: missed by {report.worst_miss_m:.2f} m at worst")
    return report


@pytest.mark.parametrize(("aircraft", "miss_m"), [(COPTER, 0.5), (PLANE, 8)])
def test_a_rehearsal_draws_no_warning_and_takes_every_picture(tmp_path, aircraft, miss_m):
    plan, pictures = ring_plan(aircraft, camera=True, finish="land"), {}

    def note(message, _):
        if message.get_type() == "CAMERA_FEEDBACK":
            pictures[message.img_idx] = gs.LatLon(message.lat / 1e7, message.lng / 1e7)

    with gs.rehearsal(plan, tmp_path, ardupilot=True) as flight:
        flight.link.subscribe(note)
        told = [check.name for check in flight.preflight().checks if check.status != "pass"]
        lands_long = aircraft is PLANE and release_of(flight.link.telemetry().firmware).lands_long
        assert told == ["Firmware"] * lands_long
        assert fly(flight).worst_miss_m < miss_m
    assert len(pictures) == len(RING)
    for visit, place in zip(plan.route, pictures.values(), strict=True):
        assert distance_m(visit.point, place) < plan.request.capture_m


def test_a_rehearsals_lost_link_sends_it_home_and_a_hold_does_not(tmp_path):
    with gs.rehearsal(ring_plan(replace(COPTER, speed_mps=8)), tmp_path, True, None, 8) as flight:
        flight.upload()
        flight.launch()
        flight.link.wait_for(lambda now: now.current_item > 4, 120)
        flight.hold()
        held_s = flight.link.telemetry().boot_time_s
        now = flight.link.wait_for(lambda now: now.boot_time_s > held_s + 15, 120)
        assert now.holding and not any("ailsafe" in line.text for line in now.messages)
        flight.simulator.speedup = 1
        flight.resume()
        flight.simulator.set_silent()
        wait_until(lambda: flight.simulator._mode_state().mode == "RTL", "the return", 40)


def test_a_stored_cruise_speed_does_not_replace_the_plans(tmp_path):
    stock = ring_plan(COPTER)
    with gs.Station.simulate(simulator_for(stock, ardupilot=True)) as station:
        station.simulator.set_parameter("WPNAV_SPEED", 700)
        station.simulator.reboot()
        station.link.wait_for(lambda now: now.reboots and not now.link_lost, 60)
        if release_of(station.link.telemetry().firmware).loses_first_speed:
            with pytest.raises(gs.OperationError, match="7 m/s, and not at 4 m/s"):
                station.follow(stock, tmp_path).upload()
        plan = ring_plan(replace(COPTER, tuning=station.setup().tuning))
        report = fly(station.follow(plan, tmp_path))
    assert report.worst_miss_m < 0.5 and report.time_ratio == pytest.approx(1, abs=0.05)


def test_the_first_releases_camera_command_is_taken_or_refused_whole(tmp_path):
    plan = ring_plan(COPTER, camera=True)
    old = MissionItem(Command.IMAGE_START_CAPTURE, params=(0, 0, 1, 0), frame=Frame.MISSION)
    items = tuple(old if item.command == Command.DIGICAM_CONTROL else item for item in plan.items)
    with gs.rehearsal(replace(plan, items=items), tmp_path, ardupilot=True) as flight:
        flight.link.upload(OLD)
        if flight.link.telemetry().firmware.startswith("4.3."):
            with pytest.raises(gs.OperationError, match="refuses IMAGE_START_CAPTURE"):
                flight.upload()
            assert len(flight.link.download()) == len(OLD)
        else:
            assert flight.upload().items == len(items)


def test_another_stations_mission_is_noticed(tmp_path):
    with gs.rehearsal(ring_plan(COPTER), tmp_path, ardupilot=True) as flight:
        flight.upload()
        assert flight.uploaded
        with gs.connect(flight.simulator.url, station=(254, 191)) as other:
            other.upload(OLD)
        flight.link.wait_for(lambda now: now.mission_total == len(OLD) - 1, 30)
        assert not flight.uploaded


@pytest.mark.parametrize("mav_type", [0, 2, 20])
def test_a_quadplane_is_refused_whatever_it_calls_itself_and_still_takes_planes_modes(mav_type):
    with gs.Station.simulate(simulator("ardupilot", "plane", parameters={"Q_ENABLE": 1})) as first:
        first.simulator.set_parameter("Q_MAV_TYPE", mav_type)
        with gs.Station.connect(first.simulator.url, station=(254, 191)) as station:
            with pytest.raises(gs.OperationError, match="a QuadPlane"):
                station.setup()
            station.link.set_mode("RTL")
            assert station.link.telemetry().vehicle == "plane"
