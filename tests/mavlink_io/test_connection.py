import os
import socket

import pytest

from mavlink_io import Cancelled, NoAnswer, connect
from missions.errors import InputError, OperationError
from tests.mavlink_io.autopilot import Autopilot, heartbeat, mission, packed
from tests.mavlink_io.served import PATIENCE_S, Served, free_port, give_up_once

needs_terminals = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")


class Babbler(Autopilot):
    """Sends the same bytes over and over, and answers nothing."""

    def __init__(self, data):
        super().__init__()
        self.data, self.served = data, None

    def tick(self, now_s):
        if self.served:
            self.served.port.write(self.data)
        return []

    def answer(self, message):
        return []


def diagnosis(monkeypatch, data, **options):
    # By the second lot, it has dealt with the first.
    give_up_once(monkeypatch, lambda channel: channel.bytes_heard > len(data))
    port = free_port()
    babbler = Babbler(data)
    with (
        Served(f"udpout:127.0.0.1:{port}", babbler) as babbler.served,
        pytest.raises(NoAnswer, match="no heartbeat") as caught,
    ):
        connect(f"udpin:127.0.0.1:{port}", timeout_s=0.01, **options)
    return str(caught.value)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [("udpin", "udpout"), ("udpout", "udpin"), ("tcp", "tcpin"), ("tcpin", "tcp")],
)
def test_a_mission_goes_up_and_comes_back_over_each_kind_of_socket(ours, theirs):
    port = free_port(socket.SOCK_DGRAM if "udp" in ours else socket.SOCK_STREAM)
    with (
        Served(f"{theirs}:127.0.0.1:{port}") as served,
        connect(f"{ours}:127.0.0.1:{port}", timeout_s=PATIENCE_S, system=1) as link,
    ):
        link.upload(mission(30))
        assert list(link.download()) == served.autopilot.mission == mission(30)
        link.clear()
        assert link.download() == ()


@needs_terminals
def test_a_mission_goes_up_over_a_serial_port_that_nobody_else_can_then_open(tmp_path):
    device = tmp_path / "radio"
    with Served(device) as served, connect(f"{device},115200", system=1) as link:
        assert link.name == f"{device} at 115200 baud"
        link.upload(mission(30))
        assert served.autopilot.mission == mission(30)
        with pytest.raises(OperationError, match="another program is using it"):
            connect(str(device))


def test_a_missing_serial_port_is_named_with_the_likely_ones(tmp_path, monkeypatch):
    monkeypatch.setattr("mavlink_io.connection.likely_ports", lambda: ["/dev/ttyUSB7 (radio)"])
    with pytest.raises(OperationError, match=r"gone at 57600 baud: .*no such port.*ttyUSB7"):
        connect(str(tmp_path / "gone"))


def test_a_port_that_is_taken():
    with socket.socket(type=socket.SOCK_DGRAM) as other:
        other.bind(("127.0.0.1", 0))
        with pytest.raises(OperationError, match=r"cannot open udpin:127\.0\.0\.1"):
            connect(f"udp:127.0.0.1:{other.getsockname()[1]}")


def test_nobody_listening():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(NoAnswer, match=r"no heartbeat .* in 0\.2 s: Connection refused"):
            connect(f"tcp:127.0.0.1:{reserved.getsockname()[1]}", timeout_s=0.2)


def test_silence_on_loopback_says_how_to_hear_the_network_and_frees_the_port():
    url = f"udpin:127.0.0.1:{free_port()}"
    for _ in range(2):
        with pytest.raises(NoAnswer, match=r"only this computer.*udpin:0\.0\.0\.0"):
            connect(url, timeout_s=0.1)


def test_bytes_that_are_not_mavlink_suggest_the_baud_rate(monkeypatch):
    assert "baud rate" in diagnosis(monkeypatch, b"\x80\xf8\x00\x78" * 10)


def test_gimbals_radios_and_stations_are_no_aircraft(monkeypatch):
    others = (
        packed(heartbeat(26, autopilot=3), (1, 154))
        + packed(heartbeat(0, autopilot=8), (51, 68))
        + packed(heartbeat(6, autopilot=0), (255, 190))
    )
    assert "none from an autopilot" in diagnosis(monkeypatch, others)


def test_the_aircraft_asked_for_is_not_there(monkeypatch):
    assert "system 9 was asked for, but only 4" in diagnosis(
        monkeypatch, packed(heartbeat(), (4, 1)), system=9
    )


def test_cancelled():
    with pytest.raises(Cancelled):
        connect(f"udpin:127.0.0.1:{free_port()}", timeout_s=PATIENCE_S, cancel=lambda: True)


@pytest.mark.parametrize(
    "options", [{"timeout_s": 0}, {"position_hz": 500}, {"system": 0}, {"station": (300, 1)}]
)
def test_bad_options(options):
    with pytest.raises(InputError):
        connect(f"udpin:127.0.0.1:{free_port()}", **options)
