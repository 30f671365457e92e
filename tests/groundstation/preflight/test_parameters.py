import pytest

from tests.groundstation.preflight.snapshots import copter_plan, expect, ruled


@pytest.mark.parametrize(
    ("parameters", "line", "status", "words"),
    [
        ({"OA_TYPE": 1}, "Avoidance", "fail", "OA_TYPE to 0"),
        ({"ARMING_CHECK": 0}, "Pre-arm", "warn", "CHECK to 1"),
        ({"ARMING_SKIPCHK": -1}, "Pre-arm", "warn", "SKIPCHK to 0"),
        ({"MIS_RESTART": 1}, "Mission", "warn", "MIS_RESTART to 0"),
        ({"RALLY_TOTAL": 1}, "Mission", "warn", "rally points"),
    ],
)
def test_a_copters_rules(parameters, line, status, words):
    expect(ruled(line, copter_plan(), parameters), status, words)
