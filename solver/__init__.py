"""Dubins geometry and the orienteering search. Arrays in, arrays out."""

from solver.airspace.zones import Airspace
from solver.cache import is_compiled
from solver.errors import BudgetTooShort, RequiredUnreachable, SolverError
from solver.geometry.paths import leg_lengths, polyline, sample_path
from solver.parameters import SearchParameters
from solver.problem.instance import read_instance
from solver.solving import connect, solo_lengths, solve
from solver.tour import Tour

__all__ = [
    "Airspace",
    "BudgetTooShort",
    "RequiredUnreachable",
    "SearchParameters",
    "SolverError",
    "Tour",
    "connect",
    "is_compiled",
    "leg_lengths",
    "polyline",
    "read_instance",
    "sample_path",
    "solo_lengths",
    "solve",
]
