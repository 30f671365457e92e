"""Opening a link and waiting for the aircraft."""

import socket
import time
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path

from mavlink_io.channel import STATION, Channel, LinkOptions
from mavlink_io.errors import Cancelled, NoAnswer
from mavlink_io.exchange import Address, Cancel
from mavlink_io.link import Link
from mavlink_io.ports.endpoint import LOOPBACK, Endpoint, parse_endpoint
from mavlink_io.ports.port import Port
from mavlink_io.ports.serial_port import likely_ports
from mavlink_io.rates import DEFAULT_POSITION_HZ
from mavlink_io.signing import read_key
from mavlink_io.telemetry import Topic
from missions.errors import InputError, OperationError

_CHOOSE_S = 1.2
"""Every aircraft on the link sends a heartbeat in this time."""
_SETTLE_S, _SLOW_SETTLE_S = 2.5, 10.0
_FIRST_TOPICS: tuple[Topic, ...] = ("battery", "gps", "mission", "landed")


def connect(
    url: str,
    *,
    baud: int = 57600,
    timeout_s: float = 10,
    forward: Iterable[str] = (),
    signing_key_file: Path | str | None = None,
    cancel: Cancel | None = None,
    position_hz: float = DEFAULT_POSITION_HZ,
    system: int | None = None,
    station: tuple[int, int] = STATION,
) -> Link:
    """Open a link and wait up to `timeout_s` for an autopilot's heartbeat.

    `position_hz` is by the aircraft's clock. `system` chooses among several aircraft, and
    `station` is our own system and component id.
    """
    endpoint = parse_endpoint(url, baud)
    urls = [forward] if isinstance(forward, str) else forward
    others = [parse_endpoint(other, baud, plain_udp="udpout") for other in urls]
    for other in others:
        if other.overlaps(endpoint):
            raise InputError(
                f"cannot forward to {other}: that is the link itself. Use another port"
            )
    key = None if signing_key_file is None else read_key(signing_key_file)
    options = LinkOptions(system, position_hz, Address(*station), key, timeout_s)
    with ExitStack() as on_failure:
        ports = []
        for each in (endpoint, *others):
            ports.append(_open(each))
            on_failure.callback(ports[-1].close)
        on_failure.pop_all()
    channel = Channel(ports[0], options, ports[1:])
    return await_aircraft(channel, cancel, _advice(endpoint))


def await_aircraft(channel: Channel, cancel: Cancel | None, advice: str) -> Link:
    """A link to the aircraft, once it is heard. On any failure the channel is closed."""

    def pause() -> None:
        if cancel and cancel():
            raise Cancelled(f"connecting to {channel.port.name} was cancelled")
        time.sleep(0.005)

    try:
        timeout_s = channel.options.timeout_s
        deadline_s = time.monotonic() + timeout_s
        while channel.autopilot is None:
            if time.monotonic() > deadline_s:
                raise NoAnswer(
                    f"no heartbeat from an aircraft on {channel.port.name} in {timeout_s:g} s: "
                    f"{_diagnosis(channel) or advice}"
                )
            pause()
        first_s = time.monotonic()
        while not _settled(channel, time.monotonic() - first_s):
            pause()
        channel.stop_choosing()
    except BaseException:
        channel.close()
        raise
    return Link(channel)


def _settled(channel: Channel, waited_s: float) -> bool:
    """Whether the telemetry is filled in and from the right aircraft, or the wait is over."""
    telemetry = channel.telemetry()
    chosen = telemetry.simulated or channel.options.system or waited_s > _CHOOSE_S
    filled = telemetry.firmware and all(topic in telemetry.ages_s for topic in _FIRST_TOPICS)
    located = telemetry.boot_time_s is not None or waited_s > _CHOOSE_S
    longest_s = _SLOW_SETTLE_S if channel.gauge.capacity.slow else _SETTLE_S
    return bool(chosen and filled and located) or waited_s > longest_s


def _open(endpoint: Endpoint) -> Port:
    port = Port(str(endpoint), endpoint.open)
    try:
        port.open()
    except OSError as error:
        port.problem = error.strerror or str(error)
        if endpoint.scheme == "tcp" and not isinstance(error, socket.gaierror):
            return port  # The other end may still be starting.
        message = f"cannot open {endpoint}: {port.problem}"
        if endpoint.scheme == "serial":
            ports = ", ".join(map(str, likely_ports()))
            message += f". Likely ports: {ports}" if ports else ". No USB serial port is plugged in"
        raise OperationError(message) from error
    return port


def _diagnosis(channel: Channel) -> str | None:
    if channel.aircraft_heard:
        heard = ", ".join(map(str, sorted(channel.aircraft_heard)))
        return f"system {channel.options.system} was asked for, but only {heard} was heard"
    if channel.packets_heard and channel.options.signing_key:
        return "packets arrive, but none from an aircraft is signed with this key"
    if channel.packets_heard:
        return "MAVLink arrives, but none from an autopilot. Is the aircraft powered?"
    if channel.bytes_heard:
        return "bytes arrive, but they are not MAVLink. Check the baud rate and the port"
    return channel.port.problem


def _advice(endpoint: Endpoint) -> str:
    if endpoint.scheme in ("udpin", "tcpin") and endpoint.place in (LOOPBACK, "localhost"):
        return (
            "nothing arrived. That address hears only this computer; for a radio on the network, "
            f"use {endpoint.scheme}:0.0.0.0:{endpoint.number}"
        )
    return "nothing arrived. Check the aircraft's power, the radio and the address"
