"""Our upload and read-back against a pymavlink loop's upload alone, on real ArduPilot.

python -m benchmarks.link.upload [--runs 5] [--items 100]
"""

import argparse
import os
import statistics
import time

from benchmarks.link.relay import RadioQuality, Relay
from mavlink_io import connect, differences
from mavlink_io.dialect import Message, mavlink
from mavlink_io.exchange import Address
from mavlink_io.transfer.items import to_message
from missions.items import Command, MissionItem
from missions.target import LatLon
from sitl import ArduPilotSitl

HOME = LatLon(47.25, 8.5)
CONDITIONS = (
    RadioQuality("20% loss", 0.2),
    RadioQuality("57,600 baud, 50 ms", 0.0, 57600, 0.05),
    RadioQuality("57,600 baud, 50 ms, 20% loss", 0.2, 57600, 0.05),
)


def mission(count: int, variant: int) -> list[MissionItem]:
    return [
        MissionItem(Command.SPLINE_WAYPOINT, HOME.lat + seq * 2e-5, HOME.lon + variant * 1e-5, 10)
        for seq in range(count)
    ]


def ours(relay: Relay, items: list[MissionItem]) -> float:
    with connect(relay.url) as link:
        started_s = time.monotonic()
        link.upload(items)
        return time.monotonic() - started_s


def answering_loop(relay: Relay, items: list[MissionItem]) -> float:
    """Its clock stops when the aircraft sends the final ACK, even if that is then lost."""
    os.environ["MAVLINK20"] = "1"
    from pymavlink import mavutil

    accepted_s: list[float] = []

    def watch(message: Message) -> None:
        if message.get_type() == "MISSION_ACK" and message.type == mavlink.MAV_MISSION_ACCEPTED:
            accepted_s.append(time.monotonic())

    relay.watch = watch
    station = mavutil.mavlink_connection(relay.url, source_component=190)
    started_s, is_open = time.monotonic(), False
    while not accepted_s:
        if not is_open:
            station.mav.mission_count_send(1, 1, len(items))
        message = station.recv_match(
            type=["MISSION_REQUEST", "MISSION_ACK"], blocking=True, timeout=10 if is_open else 1
        )
        if message and message.get_type() == "MISSION_REQUEST":
            is_open = True
            station.mav.send(to_message(items[message.seq], message.seq, 0, Address(1, 1)))
        elif not message or message.type != mavlink.MAV_MISSION_INVALID_SEQUENCE:
            is_open = False  # The aircraft gave up, so start again.
    station.close()
    return accepted_s[0] - started_s


def spread(times_s: list[float]) -> str:
    return f"{statistics.median(times_s):.1f} s ({min(times_s):.1f} to {max(times_s):.1f})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--items", type=int, default=100)
    options = parser.parse_args()
    with ArduPilotSitl(HOME, speedup=1, transport="udp") as sitl:
        port = int(sitl.url.rpartition(":")[2])
        print(f"{options.items} items, {options.runs} runs, {sitl.description} at real time\n")
        print("| relay | pymavlink loop: upload | ours: upload and verify | ratio | our queue |")
        print("| --- | --- | --- | --- | --- |")
        for conditions in CONDITIONS:
            times_s: dict[object, list[float]] = {answering_loop: [], ours: []}
            queue_bytes = 0
            for seed in range(options.runs):
                for variant, method in enumerate((answering_loop, ours)):
                    items = mission(options.items, variant)
                    with Relay(port, conditions, seed) as relay:
                        times_s[method].append(method(relay, items))
                    with connect(sitl.url) as direct:
                        assert differences(items, direct.download()) == []
                queues = (relay.up.longest_queue_bytes, relay.down.longest_queue_bytes)
                queue_bytes = max(queue_bytes, *queues)
            ratio = statistics.median(times_s[ours]) / statistics.median(times_s[answering_loop])
            queue = f"{queue_bytes} B" if queue_bytes else "none"
            cells = (conditions.name, *map(spread, times_s.values()), f"{ratio:.3f}", queue)
            print(f"| {' | '.join(cells)} |", flush=True)
        with Relay(port, CONDITIONS[1], 0) as relay, connect(relay.url):
            up, down = relay.up.bytes, relay.down.bytes
            time.sleep(20)
            up, down = (relay.up.bytes - up) / 20, (relay.down.bytes - down) / 20
        print(f"\nMonitoring takes {down:.0f} B/s down and {up:.0f} B/s up, of 5,760.")


if __name__ == "__main__":
    main()
