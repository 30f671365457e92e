import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.solver.fields import uniform_field
from solver import SearchParameters, SolverError, solve
from tests.solver.checks import checked_solve

PROBLEM = (*uniform_field(1, 60, 100), 300, 3)


def extremes(name, default):
    if name.endswith("_probability"):
        return [0, 1]
    if name.endswith("_share"):
        return [0.001, 0.999]
    return [1, 10_000] if isinstance(default, int) else [1e-6, 1e4]


def test_the_defaults_are_what_solve_uses():
    given_them = checked_solve(*PROBLEM, parameters=SearchParameters())
    assert given_them.poses.tolist() == checked_solve(*PROBLEM).poses.tolist()


@pytest.mark.parametrize(
    "change",
    [
        {"hot": 5},
        {"infeasible_share": 0.1},
        {"string_length": 9},
        {"insertion_neighbours": 1},
        {"cluster_size": 4},
        {"slack_share": 0.1},
    ],
)
def test_a_parameter_changes_the_search(change):
    tuned = checked_solve(*PROBLEM, iterations=500, parameters=SearchParameters(**change))
    assert tuned.poses.tolist() != checked_solve(*PROBLEM, iterations=500).poses.tolist()


@settings(max_examples=60)
@given(
    st.fixed_dictionaries(
        {
            name: st.sampled_from([default, *extremes(name, default)])
            for name, default in SearchParameters()._asdict().items()
        }
    ),
    st.sampled_from([0, 2]),
)
def test_any_parameters_in_range_give_a_sound_tour(values, radius):
    # The coarse route's iterations do not count towards the limit.
    parameters = SearchParameters(**values)._replace(iterations_per_cluster=5)
    checked_solve(*PROBLEM, iterations=200, radius=radius, parameters=parameters)


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"hot": 1}, "must be a SearchParameters"),
        (SearchParameters(hot=0), "hot must be from"),
        (SearchParameters(cold=math.nan), "cold must be a finite"),
        (SearchParameters(prune_probability=1.5), "prune_probability must be from 0 to 1"),
        (SearchParameters(pinned_share=1), "pinned_share must be from"),
        (SearchParameters(insertion_neighbours=0), "insertion_neighbours must be 1 or more"),
        (SearchParameters(cluster_size=2.5), "cluster_size must be a whole number"),
    ],
)
def test_a_bad_parameter_is_refused_by_name(parameters, cause):
    with pytest.raises(SolverError, match=cause):
        solve(*PROBLEM, parameters=parameters)
