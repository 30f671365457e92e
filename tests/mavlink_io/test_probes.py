from mavlink_io.exchange import Address
from mavlink_io.probes import ParameterProbes
from mavlink_io.state import TelemetryState
from tests.mavlink_io.autopilot import blank, heard, heartbeat


def state_after(*messages):
    state = TelemetryState()
    for message in messages:
        state.update(heard(message), 0.0)
    return state


def asked_in_a_minute(*messages):
    probes = ParameterProbes(Address(1, 1), state_after(*messages))
    return [request.param_id for tick in range(600) for request in probes.requests(tick / 10)]


def test_the_total_is_asked_for_only_where_it_is_not_streamed():
    plane = heartbeat(vehicle_type=1)
    assert asked_in_a_minute(plane, blank("mission_current", seq=3)) == ["MIS_TOTAL"] * 12
    assert not asked_in_a_minute(plane, blank("mission_current", total=9, mission_state=3))


def test_a_real_copter_is_soon_left_alone():
    assert asked_in_a_minute(heartbeat()) == ["Q_ENABLE"] * 3


def test_the_latest_of_the_parameter_and_a_transfers_count_is_the_total():
    def total(*messages):
        return state_after(*messages, blank("mission_current", seq=3)).snapshot(0).mission_total

    stored = blank("param_value", param_id=b"MIS_TOTAL", param_value=20)
    assert (total(), total(stored)) == (None, 19)
    assert total(stored, blank("mission_count", count=8)) == 7
    assert total(stored, blank("mission_count", count=8, mission_type=1)) == 19
