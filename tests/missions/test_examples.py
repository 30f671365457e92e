from missions.examples import EXAMPLE_TARGETS, example_request
from missions.frame import distance_m
from missions.readers import check_field, read_targets


def test_the_example_reads_without_a_note():
    request = example_request()
    assert len(request.targets) == 25
    assert read_targets(EXAMPLE_TARGETS).notes == ()
    assert check_field(request.targets, request.start) == ()


def test_the_example_budget_cannot_reach_every_target():
    request = example_request()
    hops_m = [min(distance_m(a, b) for b in request.targets if b is not a) for a in request.targets]
    assert sum(hops_m) > request.budget.length_m
