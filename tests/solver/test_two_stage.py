from benchmarks.solver.fields import airspace_of, random_zones, uniform_field
from tests.solver.checks import checked_solve


def test_it_matches_the_default_with_no_turning_radius():
    problem = (*uniform_field(0, 14, 20), 50, 0)
    baseline = checked_solve(*problem, iterations=40_000, algorithm="two-stage")
    assert baseline.reward == checked_solve(*problem, iterations=5000).reward


def test_it_collects_less_than_the_default_where_turns_are_wide():
    problem = (*uniform_field(1, 40, 30), 110, 3)
    baseline = checked_solve(*problem, iterations=8000, algorithm="two-stage")
    assert 0 < baseline.reward < checked_solve(*problem, iterations=8000).reward


def test_it_heeds_zones_and_required_points():
    xy, rewards = uniform_field(2, 30, 100)
    airspace = airspace_of(random_zones(2, 3, 100, 15))
    home, wanted = airspace.allows(xy).nonzero()[0][:2].tolist()
    options = {"algorithm": "two-stage", "airspace": airspace, "required": [wanted]}
    tour = checked_solve(xy, rewards, 300, 2, home, home, **options)
    assert len(tour.order) > 5
    assert airspace.allows(xy[tour.order]).all()
