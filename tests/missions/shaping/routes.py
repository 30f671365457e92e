"""Requests and Dubins routes to shape, made without a search."""

import numpy as np

from missions.aircraft import Aircraft
from missions.frame import LocalFrame
from missions.request import Budget, MissionOptions, PlanRequest
from missions.shaping import build_mission
from missions.target import LatLon

START = LatLon(47.1, 8.3)
COPTER = Aircraft(4.0, 2.6, 10.0)
PLANE = Aircraft(22.0, 6.0, 80.0, "plane")


def request_for(aircraft=COPTER, start=START, mission=None, **fields):
    options = MissionOptions(**(mission or {}))
    return PlanRequest((), start, aircraft, Budget(length_m=1e5), mission=options, **fields)


def ring_route(rho, targets=6, seed=0, leg_radii=4.0):
    """From the origin round a ragged ring and back, with legs of about `leg_radii` turn radii."""
    random = np.random.default_rng(seed)
    angles = np.linspace(0, 2 * np.pi, targets + 2)
    points = leg_radii * rho * (targets + 1) / (2 * np.pi) * (np.exp(1j * angles) - 1)
    points[1:-1] += 0.2 * leg_radii * rho * (random.uniform(-1, 1, (targets, 2)) @ [1, 1j])
    points[-1] = 0
    headings = np.angle(np.gradient(points)) + random.uniform(-0.5, 0.5, len(points))
    return np.column_stack([points.real, points.imag, headings])


def shape(request, poses=None, connect=None):
    poses = ring_route(request.rho_m) if poses is None else np.asarray(poses, dtype=float)
    visits = range(1, len(poses) - 1)
    return build_mission(request, LocalFrame(request.start), poses, visits, connect)


def item_points(request, mission):
    """The flown items that have a position, as east + 1j * north."""
    placed = [item for item in mission.items[1:] if item.has_position]
    return LocalFrame(request.start).to_local(placed) @ [1, 1j]
