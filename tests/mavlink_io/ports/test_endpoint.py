from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mavlink_io.ports.endpoint import Endpoint, parse_endpoint
from missions.errors import InputError


@pytest.mark.parametrize(
    ("url", "endpoint"),
    [
        ("udp:127.0.0.1:14550", ("udpin", "127.0.0.1", 14550)),
        ("localhost:14550", ("udpin", "localhost", 14550)),
        ("udpin:0.0.0.0:14550", ("udpin", "0.0.0.0", 14550)),
        ("udpout:radio.example:14555", ("udpout", "radio.example", 14555)),
        ("udpbcast:192.0.2.255:14555", ("udpbcast", "192.0.2.255", 14555)),
        (" TCP:[::1]:5760 ", ("tcp", "::1", 5760)),
        ("tcpin:localhost:5760", ("tcpin", "localhost", 5760)),
        ("/dev/ttyUSB99", ("serial", "/dev/ttyUSB99", 57600)),
        (
            "/dev/serial/by-path/pci-0:1:1.0,921600",
            ("serial", "/dev/serial/by-path/pci-0:1:1.0", 921600),
        ),
        ("com3,115200", ("serial", "com3", 115200)),
        (r"\\.\COM10", ("serial", r"\\.\COM10", 57600)),
    ],
)
def test_spellings(url, endpoint):
    assert parse_endpoint(url) == Endpoint(*endpoint)


@pytest.mark.parametrize("url", ["udp:14550", "udpin::14550", ":14550", "tcpin:14550"])
def test_no_host_means_loopback_and_never_every_interface(url):
    assert parse_endpoint(url).place == "127.0.0.1"


@pytest.mark.parametrize(
    ("url", "words"),
    [
        ("", "udpin:HOST:PORT"),
        ("14550", "udpin:HOST:PORT"),
        ("tcp:localhost", "udpin:HOST:PORT"),
        ("tpc:localhost:5760", "udpin:HOST:PORT"),
        ("mcast:14550", "udpin:HOST:PORT"),
        ("tcp:a..b:5760", "udpin:HOST:PORT"),
        ("tcp:localhost:70000", "from 1 to 65535"),
        ("COM3,fast", "baud rate"),
        ("COM3,0", "baud rate"),
        (__file__, "not a serial port"),
    ],
)
def test_misspellings(url, words):
    with pytest.raises(InputError, match=words):
        parse_endpoint(url)


@given(st.sampled_from(["", "tcp:", "udp:", "COM1,"]), st.text())
def test_any_text_is_an_endpoint_or_a_clear_error(start, rest):
    with suppress(InputError):
        assert parse_endpoint(start + rest).number > 0
