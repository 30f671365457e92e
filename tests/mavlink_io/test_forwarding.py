import socket

import pytest

from mavlink_io import connect
from mavlink_io.dialect import mavlink
from mavlink_io.parameters.memory import SILENT_WRITERS, ParameterMemory
from missions.errors import InputError, OperationError
from tests.mavlink_io.autopilot import heard, mission, packed
from tests.mavlink_io.served import PATIENCE_S, eventually, free_port, linked


@pytest.mark.parametrize(("ours", "theirs"), [("", "udpin:"), ("udp:", "udp:"), ("tcpin:", "tcp:")])
def test_another_station_works_the_aircraft_through_us(ours, theirs):
    address = f"127.0.0.1:{free_port(socket.SOCK_STREAM if 'tcp' in ours else socket.SOCK_DGRAM)}"
    with (
        linked(forward=[ours + address]) as (served, link),
        connect(theirs + address, timeout_s=PATIENCE_S, system=1, station=(255, 190)) as other,
    ):
        other.upload(mission(30))
        assert list(link.download()) == mission(30)
    assert {message.get_srcComponent() for message in served.received} == {77, 190}


def test_the_other_stations_garbage_does_not_reach_the_aircraft():
    with socket.socket(type=socket.SOCK_DGRAM) as other:
        other.bind(("127.0.0.1", 0))
        other.settimeout(PATIENCE_S)
        with linked(forward=[f"127.0.0.1:{other.getsockname()[1]}"]) as (served, _):
            packet, source = other.recvfrom(300)
            other.sendto(b"\xfd\x20 noise" + packet, source)
            eventually(lambda: any(m.get_srcSystem() == 1 for m in served.received))
    assert source[0] == "127.0.0.1"
    assert "BAD_DATA" not in {message.get_type() for message in served.received}


def test_a_parameter_that_the_other_station_sets_is_no_longer_vouched_for():
    with socket.socket(type=socket.SOCK_DGRAM) as other:
        other.bind(("127.0.0.1", 0))
        other.settimeout(PATIENCE_S)
        with linked(forward=[f"127.0.0.1:{other.getsockname()[1]}"]) as (served, link):
            memory = ParameterMemory()
            link._channel.parameters.doubt = memory.doubt
            for seq, name in enumerate(["STAT_RUNTIME", *SILENT_WRITERS, "RTL_ALT", "RTL_SPEED"]):
                news = mavlink.MAVLink_param_value_message(name.encode(), 0, 9, 10, 65535)
                memory.hear(heard(news, seq=seq))
            order = mavlink.MAVLink_param_set_message(1, 1, b"RTL_ALT", 5, 9)
            other.sendto(packed(order, (255, 190), 0), other.recvfrom(300)[1])
            eventually(lambda: any(m.get_type() == "PARAM_SET" for m in served.received))
            assert memory.recall(["RTL_ALT", "RTL_SPEED"]) == {"RTL_SPEED": 0}


def test_a_station_that_is_not_running_does_no_harm():
    absent = [f"udp:127.0.0.1:{free_port()}", f"tcp:127.0.0.1:{free_port(socket.SOCK_STREAM)}"]
    with linked(forward=absent) as (served, link):
        link.upload(mission(30))
        assert served.autopilot.mission == mission(30)


def test_forwarding_into_our_own_link_is_refused():
    port = free_port()
    with pytest.raises(InputError, match="the link itself"):
        connect(f"udpin:localhost:{port}", forward=[f"127.0.0.1:{port}"])


def test_a_forward_that_cannot_open_releases_the_link(tmp_path):
    url = f"udpin:127.0.0.1:{free_port()}"
    for _ in range(2):
        with pytest.raises(OperationError, match="no such port"):
            connect(url, forward=[str(tmp_path / "gone")])
