"""Heights above home, and the highest ground near a point."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from missions.frame import LocalFrame
from missions.target import LatLon
from missions.terrain.ground import Ground, degree_m
from missions.terrain.local import LocalGround


def local_ground(posts, step_m, home):
    steps = step_m / np.array(degree_m(home.lat))
    corner = np.array([home.lat, home.lon]) - steps * (len(posts) // 2)
    return LocalGround(Ground.of("posts", corner, steps, posts), LocalFrame(home), home)


@settings(max_examples=40)
@given(st.floats(0, 12), st.floats(0, 1), st.floats(0, 7), st.sampled_from([1.0, 2.5, 30.0]))
def test_a_lone_peak_is_seen_from_all_round_and_not_from_afar(steps, share, angle, step_m):
    posts = np.zeros((61, 61))
    posts[35, 27] = 50
    ground, within_m = local_ground(posts, step_m, LatLon(47.4, 8.5)), (steps + 0.1) * step_m
    away = np.array([within_m * share * 0.99, within_m + 2 * step_m]) * np.exp(1j * angle)
    heights = ground.highest((-3 + 5j) * step_m + away, within_m)
    assert heights == pytest.approx([50, 0], abs=1e-3)


@pytest.mark.parametrize("home", [LatLon(47.4, 8.5), LatLon(-17, 179.9999), LatLon(84, -20)])
@pytest.mark.parametrize("step_m", [1, 90, 3000])
def test_a_point_is_where_the_projection_puts_it(home, step_m):
    random = np.random.default_rng(0)
    ground = local_ground(random.uniform(0, step_m, (41, 41)), step_m, home)
    points = step_m * (random.uniform(-25, 25, (9, 30)) + 1j * random.uniform(-25, 25, (9, 30)))
    exact = ground.ground.elevations_m(*ground.frame.degrees(points)) - ground.home_m
    np.testing.assert_allclose(ground.at(points), exact, atol=0.02)
    assert np.isnan(ground.at(np.array([1e6, np.nan]))).all()
