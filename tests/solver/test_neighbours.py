import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from solver.geometry.neighbours import nearest_neighbours


@given(st.integers(0, 999), st.integers(2, 150), st.sampled_from([1, 3, 1000]))
def test_neighbours_are_the_nearest_points_in_order(seed, count, grid):
    xy = np.random.default_rng(seed).integers(0, [grid, 50], (count, 2)).astype(float)
    neighbours = nearest_neighbours(xy)
    distances = np.linalg.norm(xy[:, None] - xy, axis=2)
    listed = np.take_along_axis(distances, neighbours, axis=1)
    assert neighbours[:, 0].tolist() == list(range(count))
    assert all(len(set(row)) == len(row) for row in neighbours.tolist())
    assert (listed == np.sort(distances, axis=1)[:, : listed.shape[1]]).all()
