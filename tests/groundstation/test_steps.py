"""The track between positions that come once a second."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from groundstation.scoring.steps import Stepper
from mavlink_io import Telemetry
from missions.frame import LocalFrame
from tests.fields import HOME
from tests.groundstation.logs import Recorder
from tests.groundstation.test_scoring import outcomes, scored

FRAME = LocalFrame(HOME)
FLYING = Telemetry(armed=True, altitude_m=10.0, groundspeed_mps=4.0, climb_mps=0.0)


def steps_through(fixes):
    stepper = Stepper(FRAME)
    return [
        step
        for time_s, xy, velocity in fixes
        for step in stepper.steps(
            replace(FLYING, position=FRAME.place(*xy), boot_time_s=time_s), velocity, time_s
        )
    ][1:]


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    speed_mps=st.floats(4, 30),
    accel_mps2=st.floats(0.5, 6),
    turns=st.lists(
        st.tuples(st.sampled_from([-1, 0, 1]), st.integers(100, 300)), min_size=2, max_size=5
    ),
    first=st.integers(0, 99),
)
def test_a_dubins_path_is_rebuilt_from_one_position_a_second(speed_mps, accel_mps2, turns, first):
    rates = np.concatenate([np.full(ticks, side * accel_mps2 / speed_mps) for side, ticks in turns])
    velocity = speed_mps * np.exp(1j * np.cumsum(rates) / 100)
    track = (np.cumsum(velocity) - velocity / 2) / 100
    xy, velocity = (np.column_stack([each.real, each.imag]) for each in (track, velocity))
    kept = range(first, len(xy), 100)
    steps = steps_through((tick / 100, xy[tick], tuple(velocity[tick])) for tick in kept)
    flown, flown_s = xy[kept[0] : kept[-1] + 1], len(kept) - 1
    misses_m = np.min([step.approaches(flown)[0] for step in steps], axis=0)
    assert misses_m.max() < accel_mps2 / 16  # A straight line is out by twice that.
    assert sum(step.length_m for step in steps) == pytest.approx(speed_mps * flown_s, rel=0.01)
    assert sum(step.duration_s for step in steps) == pytest.approx(flown_s)
    assert not any(step.gap for step in steps)


def test_velocities_that_cannot_have_made_the_step_bend_nothing():
    steps = steps_through([(1.0, (0, 0), (0, 20)), (2.0, (10, 0), (0, 20))])
    assert max(abs(step.end[1]) for step in steps) < 1e-6
    assert math.isclose(sum(step.length_m for step in steps), 10, abs_tol=1e-6)


def thinned(flight, every):
    """Keep one position in so many, with the velocity that the track really had."""
    positions = [m for _, m in flight.messages if m.get_type() == "GLOBAL_POSITION_INT"]
    xy = np.array([flight.frame.point(m.lat / 1e7, m.lon / 1e7) for m in positions])
    for message, (east, north) in zip(positions, np.gradient(xy, 0.1, axis=0), strict=True):
        message.vx, message.vy = round(north * 100), round(east * 100)
    dropped = {id(message) for n, message in enumerate(positions) if n % every}
    flight.messages = [(at_s, m) for at_s, m in flight.messages if id(m) not in dropped]
    return flight


def test_a_flight_scores_the_same_at_one_position_a_second(plan):
    flight = Recorder(plan).take_off().fly().land()
    full, _ = scored(flight)
    report, status = scored(thinned(flight, 10))
    assert outcomes(report) == outcomes(full)
    assert max(report.worst_miss_m, report.worst_cross_track_m) < 0.1
    assert report.length_m == pytest.approx(full.length_m, rel=0.01)
    assert report.time_ratio == pytest.approx(full.time_ratio, abs=0.01)
    assert (report.notes, report.finished, status.ended) == ((), True, True)


def test_a_log_of_few_positions_that_ends_disarmed_has_landed(plan):
    flight = thinned(Recorder(plan).take_off().fly().land(), 20)
    flight.messages = [
        (at_s, m) for at_s, m in flight.messages if getattr(m, "relative_alt", 1000) >= 1000
    ]
    report, status = scored(flight)
    assert report.finished
    assert status.ended
    assert not any("still in the air" in note for note in report.notes)
    assert "missed" not in outcomes(report)
