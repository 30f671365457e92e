"""Requests and Dubins routes to shape, made without a search."""

import numpy as np
import shapely

from missions.aircraft import Aircraft
from missions.frame import LocalFrame
from missions.request import Budget, MissionOptions, PlanRequest
from missions.shaping.build import build_mission
from missions.target import LatLon
from missions.tracking import FlightModel
from missions.tuning import full_tuning

START = LatLon(47.1, 8.3)
COPTER = Aircraft(4.0, 2.6, 10.0)
PLANE = Aircraft(22.0, 6.0, 80.0, "plane")


def request_for(aircraft=COPTER, start=START, mission=None, **fields):
    options = MissionOptions(**(mission or {}))
    return PlanRequest((), start, aircraft, Budget(length_m=1e5), mission=options, **fields)


def ring_route(rho, targets=6, seed=0, leg_radii=4.0, wobble=0.5):
    """From the origin round a ragged ring and back, with legs of about `leg_radii` turn radii."""
    random = np.random.default_rng(seed)
    angles = np.linspace(0, 2 * np.pi, targets + 2)
    points = leg_radii * rho * (targets + 1) / (2 * np.pi) * (np.exp(1j * angles) - 1)
    points[1:-1] += 0.2 * leg_radii * rho * (random.uniform(-1, 1, (targets, 2)) @ [1, 1j])
    points[-1] = 0
    headings = np.angle(np.gradient(points)) + random.uniform(-wobble, wobble, len(points))
    return np.column_stack([points.real, points.imag, headings])


def shape(request, poses=None, connect=None):
    poses = ring_route(request.rho_m) if poses is None else np.asarray(poses, dtype=float)
    visits = range(1, len(poses) - 1)
    return build_mission(request, LocalFrame(request.start), poses, visits, connect)


def item_points(request, mission):
    """The flown items that have a position, as east + 1j * north."""
    placed = [item for item in mission.items[1:] if item.has_position]
    return LocalFrame(request.start).to_local(placed) @ [1, 1j]


def commands(mission):
    return [item.command for item in mission.items]


def flown(request, mission, heading_deg=0.0, step_s=0.1):
    """The simulator's own flight of the items: times, east + 1j * north, altitudes, items."""
    aircraft, frame = request.aircraft, LocalFrame(request.start)
    model = FlightModel(
        aircraft.vehicle, request.start, heading_deg, full_tuning(aircraft), request.wind
    )
    model.set_mission(mission.items)
    model.set_mode("auto")
    states, items = [], []
    while not model.state.mission_done:
        assert len(states) * step_s < 3 * mission.timing.total_s
        model.step(step_s)
        states.append(model.state)
        items.append(model.current)
    times = step_s * np.arange(1, len(states) + 1)
    altitudes = np.array([state.altitude_m for state in states])
    return times, frame.to_local(states) @ [1, 1j], altitudes, np.array(items)


def distances_to_line(points, line_xy):
    """Measured by shapely, so independently of the checkpoints."""
    return shapely.distance(shapely.points(points.real, points.imag), shapely.LineString(line_xy))
