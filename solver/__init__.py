"""Dubins geometry and the orienteering search. Arrays in, arrays out."""

from solver.airspace.zones import Airspace
from solver.cache import is_compiled
from solver.errors import BudgetTooShort, RequiredUnreachable, SolverError
from solver.geometry.paths import leg_lengths, polyline, sample_path
from solver.motion import HeightGrid, Motion
from solver.parameters import SearchParameters
from solver.problem.instance import read_instance
from solver.solving import connect, quickest_tour, solo_durations, solo_lengths, solve
from solver.tour import Tour
from solver.trajectory import Trajectory

__all__ = [
    "Airspace",
    "BudgetTooShort",
    "HeightGrid",
    "Motion",
    "RequiredUnreachable",
    "SearchParameters",
    "SolverError",
    "Tour",
    "Trajectory",
    "connect",
    "is_compiled",
    "leg_lengths",
    "polyline",
    "quickest_tour",
    "read_instance",
    "sample_path",
    "solo_durations",
    "solo_lengths",
    "solve",
]
