"""A whole job on real ArduPilot, in real time, through a radio as slow as ExpressLRS.

python -m benchmarks.link.slow ground|flight|hold|fade [--vehicle plane] [--streams HZ] [--loss X]

ground times preflight and the upload. flight sets a whole mission's score beside that of the same
plan over a fast link. hold times that order, alone and during transfers. fade slows a
fast link and restores it, and times how the telemetry follows.
"""

import argparse
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.link.relay import SLOW_RADIO, Relay
from benchmarks.link.upload import HOME
from groundstation.flight import Flight, Station
from groundstation.flight.upload import mission_differences, upload_plan
from groundstation.planning import make_plan
from groundstation.rehearse import fly_to_the_end, rehearsal
from groundstation.results import FlightStatus, Report
from mavlink_io import Link, connect
from mavlink_io.dialect import Message, mavlink
from missions import shaping
from missions.aircraft import Aircraft
from missions.frame import LocalFrame
from missions.plan import Plan
from missions.request import Budget, PlanRequest, SearchOptions
from missions.target import Target
from sitl import ArduPilotSitl

ITEMS = 100
# Each with the side of its field and its budget, in metres.
AIRCRAFT = {
    "copter": (Aircraft(speed_mps=4, accel_mps2=2.6, altitude_m=10), 80, 260),
    "plane": (Aircraft(speed_mps=22, accel_mps2=6, altitude_m=80, vehicle="plane"), 900, 3000),
}
STREAMS = ("RAW_SENS", "EXT_STAT", "RC_CHAN", "POSITION", "EXTRA1", "EXTRA2", "EXTRA3")


def plan_for(vehicle: str) -> Plan:
    aircraft, side_m, budget_m = AIRCRAFT[vehicle]
    places = LocalFrame(HOME).to_places(
        np.random.default_rng(0).uniform(-0.5, 0.5, (12, 2)) * side_m
    )
    targets = tuple(Target(f"T{n}", at.lat, at.lon, 1.0) for n, at in enumerate(places))
    search = SearchOptions(iterations=600, threads=1)
    return make_plan(PlanRequest(targets, HOME, aircraft, Budget(length_m=budget_m), search=search))


def row(what: str, figure: str) -> None:
    print(f"| {what} | {figure} |", flush=True)


@contextmanager
def timed(what: str) -> Iterator[None]:
    started_s = time.monotonic()
    yield
    row(what, f"{time.monotonic() - started_s:.1f} s")


def on_the_ground(relay: Relay, plan: Plan, folder: Path) -> None:
    middle = plan.items[len(plan.items) // 2]
    hundred = replace(plan, items=(*plan.items, *[middle] * ITEMS)[:ITEMS])
    with timed("connect"):
        station = Station.connect(relay.url)
    with station:
        flight = station.follow(plan, folder)
        with timed("preflight"):
            checklist = flight.preflight()
        for check in checklist.checks:
            if check.name == "Link" or check.status == "fail":
                row(f"its {check.name} line", f"{check.status}: {check.detail}")
        with timed(f"upload and verify {ITEMS} items, with no old mission"):
            upload_plan(station.link, hundred, folder)
        with timed("preflight again"):
            flight.preflight()
        with timed(f"prove the {ITEMS} items before arming"):
            assert mission_differences(station.link, hundred) == []
    with connect(relay.url) as link, timed(f"back up {ITEMS} old items, on a new connection"):
        link.download()


def hold_during(relay: Relay, link: Link, what: str, transfer: Callable[[], object]) -> None:
    """Hold at several moments of a transfer, and time the order's way to the aircraft."""
    arrived_s: list[float] = []

    def note(message: Message) -> None:
        if getattr(message, "command", None) == mavlink.MAV_CMD_DO_SET_MODE:
            arrived_s.append(time.monotonic())

    relay.delivered = note
    reached_s, answered_s = [], []
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(transfer)
        while not (reached_s and running.done()):
            time.sleep(2.3)
            arrived_s.clear()
            started_s = time.monotonic()
            link.hold()
            reached_s.append(arrived_s[0] - started_s)
            answered_s.append(time.monotonic() - started_s)
        running.result()
    worst = f"{max(reached_s):.1f} s, and is confirmed in {max(answered_s):.1f} s"
    row(f"a hold reaches the aircraft {what}, worst of {len(reached_s)}", worst)


def fly(flight: Flight) -> Report:
    alerts: set[str] = set()
    oldest_s = 0.0

    def watch(status: FlightStatus) -> None:
        nonlocal oldest_s
        alerts.update(alert.title for alert in status.active_alerts)
        oldest_s = max(oldest_s, status.telemetry.ages_s["position"])

    with timed("launch, with the checks and the proof"):
        flight.launch()
    report = fly_to_the_end(flight, watch)
    row("alerts in flight", ", ".join(sorted(alerts)) or "none")
    row("longest wait for a position", f"{oldest_s:.1f} s")
    return report


def summary(report: Report) -> str:
    return (
        f"reward {report.reward:g} of {report.planned_reward:g}, worst miss "
        f"{report.worst_miss_m:.2f} m, cross-track {report.worst_cross_track_m:.2f} m, "
        f"length {report.length_m:.0f} m. {' '.join(report.notes)}"
    ).strip()


def whole_job(relay: Relay, plan: Plan, folder: Path) -> None:
    with Station.connect(relay.url) as station:
        flight = station.follow(plan, folder)
        flight.preflight()
        flight.upload()
        row("scored through the radio", summary(fly(flight)))
    with rehearsal(plan, folder, ardupilot=True) as flight:
        flight.upload()
        flight.launch()
        row("flown again over a fast link", summary(fly_to_the_end(flight)))


def holds(relay: Relay, plan: Plan, _: Path) -> None:
    with connect(relay.url) as link:
        link.upload(plan.items)
        link.launch()
        link.wait_for(lambda now: (now.current_item or 0) > plan.route[0].item, 180)
        hold_during(relay, link, "from the mission", lambda: None)
    with connect(relay.url) as link:  # It has read nothing, so it must download every item.
        hold_during(relay, link, "during a download", link.download)
        hold_during(relay, link, "during an upload", lambda: link.upload(plan.items))


def fade(relay: Relay, *_: object) -> None:
    slow = relay.conditions
    fast = relay.conditions = replace(slow, baud=57600, up_baud=None)
    with connect(relay.url) as link:
        time.sleep(10)
        relay.conditions = slow
        with timed("fitted to a link that has become slow"):
            link.wait_for(lambda now: now.intervals_s.get("position", 0) > 0.5, 60)
        time.sleep(20)
        row("it carries", str(link.capacity))
        relay.conditions = fast
        with timed("back at the full rates"):
            link.wait_for(lambda now: not now.intervals_s, 60)


PARTS: dict[str, Callable[[Relay, Plan, Path], None]] = {
    "ground": on_the_ground,
    "flight": whole_job,
    "hold": holds,
    "fade": fade,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=PARTS)
    parser.add_argument("--vehicle", choices=AIRCRAFT, default="copter")
    parser.add_argument("--streams", type=int, help="the owner's rate for every stream")
    parser.add_argument("--loss", type=float, default=0.0)
    options = parser.parse_args()
    plan = plan_for(options.vehicle)
    # The radio's port is SR1 up to 4.6, and MAV2 after. A defaults file may name both.
    names = [f"{port}_{stream}" for port in ("SR1", "MAV2") for stream in STREAMS]
    simulator = ArduPilotSitl(
        HOME,
        options.vehicle,
        heading_deg=shaping.takeoff_heading_deg(plan),
        speedup=1,
        transport="udp",
        parameters=dict.fromkeys(names, options.streams) if options.streams else {},
    )
    conditions = replace(SLOW_RADIO, loss=options.loss)
    with (
        tempfile.TemporaryDirectory() as folder,
        simulator,
        Relay(int(simulator.url.rpartition(":")[2]), conditions, 0) as relay,
    ):
        row(simulator.description, f"{conditions.name}, a plan of {len(plan.items)} items")
        row("---", "---")
        time.sleep(5)  # For the owner's streams to fill the radio.
        PARTS[options.part](relay, plan, Path(folder))
        row("fullest uplink", f"{relay.up.longest_queue_bytes} B, {relay.up.overflows} lost")


if __name__ == "__main__":
    main()
