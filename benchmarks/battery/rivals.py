"""The missions to beat: PyVRP with plain waypoints, and an earlier release at its best speed."""

import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyvrp

from benchmarks.battery.fields import BATTERY, FRAME, HEXAROTOR, HOME
from groundstation.folder import load_plan
from groundstation.planning.budget import TIME_MARGIN
from missions.aircraft import CALM
from missions.frame import Floats
from missions.items import Command, Frame, MissionItem
from missions.plan import Plan
from missions.request import PlanRequest
from missions.shaping.layout import RETURN_ITEM, placed
from missions.tracking.model import dynamics_for

Items = tuple[MissionItem, ...]

_REFUSED = 2
_SPEEDS_MPS = range(4, 11)
_ROUNDS = (3_000, 6_000, 10_000, 40_000)
"""The iterations of each."""
_CORNER_GAIN = 1.45
"""A first guess at how much sooner it flies, for not quite stopping at each point."""
_TICKS_PER_S = 100
_PRIZES_S = (3, 8, 20)
"""What a unit of reward may be worth. Each field takes the one that does best in a short trial."""


def best_constant_speed(checkout: Path, request: PlanRequest) -> Plan:
    """A release's plan at the speed that it plans the most reward for."""
    fleet = (replace(request.aircraft, speed_mps=speed) for speed in _SPEEDS_MPS)
    plans = (released_plan(checkout, replace(request, aircraft=aircraft)) for aircraft in fleet)
    return max(filter(None, plans), key=lambda plan: plan.reward)


def released_plan(checkout: Path, request: PlanRequest) -> Plan | None:
    """None if it refuses. The iterations are what its default second does on a quiet machine."""
    aircraft, wind = request.aircraft, request.wind
    with tempfile.TemporaryDirectory() as folder:
        rows = [f"{target.lat},{target.lon},{target.reward}" for target in request.targets]
        Path(folder, "targets.csv").write_text("\n".join(["lat,lon,reward", *rows]))
        command = (
            f"-m tui plan targets.csv --start {HOME.lat},{HOME.lon} --vehicle {aircraft.vehicle} "
            f"--speed {aircraft.speed_mps} --accel {aircraft.accel_mps2} --altitude "
            f"{aircraft.altitude_m} --wind {wind.speed_mps}@{wind.from_deg} --finish "
            f"{request.finish} --budget {request.budget.total}s --iterations 60000 "
            "--threads 2 --out ."
        )
        done = subprocess.run(
            [sys.executable, *command.split()],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(checkout)},
            capture_output=True,
            check=False,
        )
        if done.returncode not in (0, _REFUSED):
            sys.exit(done.stderr.decode())
        return None if done.returncode else load_plan(folder)


def plain_waypoints(xy: Floats, rewards: Floats) -> Items:
    """PyVRP's route over stop-to-stop times, its budget corrected in rounds on the flight model."""
    places = np.vstack([(0, 0), xy])
    lengths_m = np.geomspace(0.1, 4000, 60)
    idle_s = _modelled_s(np.empty((0, 2)))
    legs_s = [(_modelled_s(np.array([(length, 0)])) - idle_s) / 2 for length in lengths_m]
    apart_m = np.linalg.norm(places[:, None] - places, axis=2)
    ticks = np.round(np.interp(apart_m, [0, *lengths_m], [0, *legs_s]) * _TICKS_PER_S).astype(int)

    allowed_s = BATTERY.total * (1 - TIME_MARGIN)
    budget_s, fitting = _CORNER_GAIN * (allowed_s - idle_s), []
    trials = {s: _route(places, rewards * s, ticks, budget_s, _ROUNDS[0], []) for s in _PRIZES_S}
    prize_s, order = max(trials.items(), key=lambda trial: rewards[trial[1]].sum())
    for iterations in _ROUNDS:
        order = _route(places, rewards * prize_s, ticks, budget_s, iterations, order)
        fitting.append(_trimmed(order, xy, rewards, ticks, allowed_s))
        # A little too long loses less than a little too short, since that is trimmed.
        budget_s *= 1.01 * (allowed_s - idle_s) / (_modelled_s(xy[order]) - idle_s)
    return _mission(xy[max(fitting, key=lambda order: rewards[order].sum())])


def _trimmed(
    order: list[int], xy: Floats, rewards: Floats, ticks: Floats, allowed_s: float
) -> list[int]:
    """The route without the targets that pay least for their time, until it fits."""
    while _modelled_s(xy[order]) > allowed_s:
        rows = np.array([-1, *order, -1]) + 1
        before, at, after = rows[:-2], rows[1:-1], rows[2:]
        saved = ticks[before, at] + ticks[at, after] - ticks[before, after]
        order = np.delete(order, np.argmax(saved / rewards[order])).tolist()
    return order


def _route(
    places: Floats,
    prizes_s: Floats,
    ticks: Floats,
    budget_s: float,
    iterations: int,
    warm: list[int],
) -> list[int]:
    clients = [
        pyvrp.Client(row, prize=int(prize_s * _TICKS_PER_S), required=False)
        for row, prize_s in enumerate(prizes_s, 1)
    ]
    copter = pyvrp.VehicleType(max_distance=int(budget_s * _TICKS_PER_S))
    locations = [pyvrp.Location(x, y) for x, y in places]
    data = pyvrp.ProblemData(locations, clients, [pyvrp.Depot(0)], [copter], [ticks], [ticks])
    first = pyvrp.Solution(data, [warm]) if warm else None
    stop = pyvrp.stop.MaxIterations(iterations)
    best = pyvrp.solve(data, stop, collect_stats=False, initial_solution=first).best
    return [visit.idx for route in best.routes() for visit in route if visit.is_client()]


def _mission(xy: Floats) -> Items:
    point = MissionItem(Command.WAYPOINT, alt_m=HEXAROTOR.altitude_m)
    points = [placed(point, place) for place in FRAME.to_places(xy)]
    return (
        MissionItem(Command.WAYPOINT, HOME.lat, HOME.lon, frame=Frame.GLOBAL),
        MissionItem(Command.TAKEOFF, alt_m=HEXAROTOR.altitude_m),
        *points,
        RETURN_ITEM,
    )


def _modelled_s(xy: Floats) -> float:
    """From take-off to touchdown. The stock copter cruises at the top speed of the benchmark."""
    dynamics = dynamics_for("copter", {}, CALM)
    legs = dynamics.mission_legs(_mission(xy), FRAME)
    track = dynamics.fly(dynamics.at_rest(0j, 1j), legs, 10 * BATTERY.total)
    return float(track["time"][track["altitude"] > 0][-1])
