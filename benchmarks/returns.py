"""Order a return behind a ridge on ArduPilot SITL, and compare the flown heights with the check's.

    python -m benchmarks.returns ../shared/terrain/N44W072.hgt.zip

The simulator is served the ground, so a return that is too low ends on the hillside.
"""

import argparse
import re
import tempfile
import time
from dataclasses import replace
from itertools import count
from pathlib import Path

import numpy as np

import groundstation as gs
from benchmarks.terrain.tile import Tile
from groundstation.planning.reach import with_terrain
from groundstation.planning.terrain.overflight import Overflight
from groundstation.planning.terrain.returns import ReturnRules, Starts, returns_along, returns_from
from groundstation.rehearse import simulator_for
from missions.frame import LocalFrame
from missions.request import SearchOptions
from missions.tuning import full_tuning

FIELDS = {
    "copter": (gs.Aircraft(7, 2.5, 30), 700.0),
    "plane": (gs.Aircraft(22, 6, 100, "plane"), 3500.0),
}
_TARGETS, _DEEP_M, _HIT_M = 5, 10.0, 2.0
_ARRIVED_M = {"copter": 5.0, "plane": 100.0}
_CIRCLING_S = {"copter": 0.0, "plane": 60.0}


def plan_behind_a_ridge(tile: Tile, vehicle: str, seed: int, wind: gs.Wind) -> tuple[gs.Plan, int]:
    """The first random field whose stock return goes deep into the ground, and the advice."""
    aircraft, side_m = FIELDS[vehicle]
    for draw in count():
        random = np.random.default_rng([seed, draw])
        north, east = random.uniform(0.15, 0.85, 2)
        frame = LocalFrame(gs.LatLon(tile.south + north, tile.west + east))
        points = random.uniform(-0.5, 0.5, (_TARGETS, 2)) @ np.array([1, 1j]) * side_m
        ground = tile.elevations_m(*frame.degrees(points[:, None] * np.linspace(0, 1, 50)))
        over_m = ground.max(axis=1) - ground[:, [0, -1]].max(axis=1)
        if over_m.max() < aircraft.altitude_m / 2:
            continue
        places = (frame.place(point.real, point.imag) for point in points)
        targets = tuple(gs.Target(f"T{n}", at.lat, at.lon) for n, at in enumerate(places))
        search = SearchOptions(iterations=300, threads=1)
        budget = gs.Budget(length_m=4 * side_m)
        request = gs.PlanRequest(targets, frame.origin, aircraft, budget, wind=wind, search=search)
        try:
            plan = gs.make_plan(with_terrain(request, tile.path))
        except gs.InputError:
            continue
        advice = r"meets the ground, which is (\d+) m above.* Set RTL_\w+ to (\d+) m"
        found = re.search(advice, " ".join(plan.warnings))
        if found and int(found[1]) >= _DEEP_M:
            break
    return plan, int(found[2])


def above_tile_m(plan: gs.Plan, tile: Tile, flown: np.ndarray) -> np.ndarray:
    ground_m = tile.elevations_m(*plan.course.frame.degrees(np.append(0j, flown[:, 0])))
    return flown[:, 1].real - ground_m[1:] + ground_m[0]


def fly_return(plan: gs.Plan, tile: Tile, tuning: dict[str, float], along_m: float) -> np.ndarray:
    """Rows of point, height and velocity, from a return ordered this far into the flight."""
    aircraft, frame = replace(plan.request.aircraft, tuning=tuning), plan.course.frame
    tuned = replace(plan, request=replace(plan.request, aircraft=aircraft))
    rows, returning = [], []

    def take(message, _) -> None:
        if message.get_type() == "GLOBAL_POSITION_INT":
            point = frame.point_of(gs.LatLon(message.lat / 1e7, message.lon / 1e7))
            velocity = complex(message.vy, message.vx) / 100
            rows.append((point, message.relative_alt / 1000, velocity, message.time_boot_ms / 1000))
        elif message.get_type() == "COMMAND_ACK" and returning == [None]:
            returning[0] = len(rows) - 1

    def has_hit(flown: np.ndarray) -> bool:
        return above_tile_m(plan, tile, flown[returning[0] :]).min() < _HIT_M

    def wait_until(condition) -> None:
        deadline_s = time.monotonic() + 600
        while not condition(np.array(rows)):
            if time.monotonic() > deadline_s:
                raise SystemExit("the simulator did not get there")
            time.sleep(0.02)

    simulator = simulator_for(tuned, ardupilot=True, speedup=40)
    with gs.Station.simulate(simulator) as station, tempfile.TemporaryDirectory() as folder:
        flight = station.follow(tuned, Path(folder))
        flight.upload()
        flight.preflight(wait_s=60)
        station.link.subscribe(take)
        flight.launch()
        wait_until(lambda r: len(r) > 1 and abs(np.diff(r[:, 0])).sum() >= along_m)
        returning.append(None)
        flight.return_home()
        wait_until(lambda r: abs(r[-1, 0]) < _ARRIVED_M[aircraft.vehicle] or has_hit(r))
        arrived_s = rows[-1][3]
        wait_until(
            lambda r: r[-1, 3].real >= arrived_s + _CIRCLING_S[aircraft.vehicle] or has_hit(r)
        )
        station.stop_following()
    return np.array(rows)[returning[0] :, :3]


def compare(plan: gs.Plan, tile: Tile, rules: ReturnRules, flown: np.ndarray) -> str:
    points, heights_m, velocity = flown[:, 0], flown[:, 1].real, flown[0, 2]
    above_m = above_tile_m(plan, tile, flown)
    outcome = "hit the ground" if above_m.min() < _HIT_M else f"{above_m.min():.1f} m"
    values = (points[0], velocity / abs(velocity), heights_m[0], abs(velocity))
    starts = Starts(*(np.full(2, value) for value in values))
    returns = returns_from(plan, plan.ground, 0j, starts, rules, plan.request.clearance_m / 2)
    # Heights are compared on the straight, at the same distance from home.
    straight = slice(
        int(abs(points).argmax()), int(np.argmax((abs(points) < 100) | (above_m < _HIT_M)))
    )
    ways, checked = abs(returns.points[0, :-1]), returns.heights_m(rules)[0, :-1]
    inbound = slice(None, int(ways.argmax()), -1)
    off_m = (heights_m - np.interp(abs(points), ways[inbound], checked[inbound]))[straight]
    off_m = off_m[abs(points[straight]) < 0.9 * abs(points[0])]
    return (
        f"{abs(points[0]):.0f} m | {heights_m[0]:.0f} m | {returns.clearances_m(rules).min():.1f} m"
        f" | {outcome} | {min(off_m, default=np.nan):+.1f} to {max(off_m, default=np.nan):+.1f} m"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tile", type=Path)
    parser.add_argument("--vehicle", choices=FIELDS, action="append")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--wind", type=float, default=0.0, help="m/s, from the west")
    parser.add_argument("--places", type=int, default=2, help="besides the worst")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="tuning")
    options = parser.parse_args()
    tile, own = Tile(options.tile), {k: float(v) for k, v in (s.split("=") for s in options.set)}
    print("| vehicle | return altitude | from | at | least, checked | flown | flown less checked |")
    print("| --- " * 7 + "|")
    for vehicle in options.vehicle or FIELDS:
        wind = gs.Wind(options.wind, 270)
        plan, advised_m = plan_behind_a_ridge(tile, vehicle, options.seed, wind)
        stock = ReturnRules(full_tuning(plan.request.aircraft) | own)
        advised, flight = stock.retuned(return_altitude=advised_m), Overflight.of(plan, plan.ground)
        returns = returns_along(flight, stock)
        places_m = flight.along_m[flight.spread(len(returns.points))]
        worst_m = places_m[returns.clearances_m(stock).min(axis=1).argmin()]
        others_m = np.linspace(*flight.along_m[flight.route][[0, -1]], options.places + 2)[1:-1]
        for rules, along_m in [(stock, worst_m), *((advised, at) for at in (worst_m, *others_m))]:
            figures = compare(
                plan, tile, rules, fly_return(plan, tile, dict(rules.tuning), along_m)
            )
            print(f"| {vehicle} | {rules.tuning['return_altitude']:g} m | {figures} |", flush=True)


if __name__ == "__main__":
    main()
