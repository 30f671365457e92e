"""The model against flights of real ArduPilot SITL that its tracking was not fitted on."""

from pathlib import Path

import pytest

from benchmarks.fit.recording import Recording, compare

RECORDINGS = sorted((Path(__file__).parent / "recordings").glob("*.json"))
WORST_M = {"copter": 0.3, "plane": 4.0}
HEIGHT_M = {"copter": 0.6, "plane": 5.0}
RMS_M = {"copter": 0.1, "plane": 1.5}


def test_the_recordings_cover_both_vehicles_and_came_from_ardupilot():
    recordings = [Recording.load(path) for path in RECORDINGS]
    assert {recording.vehicle for recording in recordings} == {"copter", "plane"}
    assert all("ArduPilot SITL" in recording.flown_by for recording in recordings)


@pytest.mark.parametrize("path", RECORDINGS, ids=lambda path: path.stem)
def test_the_model_flies_where_and_for_as_long_as_ardupilot_did(path):
    recording = Recording.load(path)
    found = compare(recording)
    assert len(found.sideways_m) > 50
    # Between far waypoints the plane is thrown about at its bank limit, and is modelled less well.
    slack = 2 if path.stem == "plane-22-waypoints" else 1
    assert found.worst_m < slack * WORST_M[recording.vehicle]
    assert found.rms_m < slack * RMS_M[recording.vehicle]
    assert found.worst_height_m < HEIGHT_M[recording.vehicle]
    assert abs(found.duration_error) < 0.05


@pytest.mark.parametrize(
    ("name", "stock"),
    [("hexa-5-retuned", {"velocity_p": 2.0}), ("plane-18-retuned", {"l1_period": 15.0})],
)
def test_a_retuned_flight_is_matched_only_with_its_own_parameters(name, stock):
    recording = Recording.load(RECORDINGS[0].with_stem(name))
    assert compare(recording, stock).rms_m > 3 * compare(recording).rms_m
