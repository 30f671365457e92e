"""Compiles the kernels into their cache: `python -m tests.warm_up PART`.

A parallel run does this first. Otherwise every worker would compile the same kernels, at the
expense of whichever test came first.
"""

import subprocess
import sys
from pathlib import Path

import solver
from missions import shaping
from missions.vehicles import KINDS


def seconds():
    """The timed search, which takes about as long as all the rest."""
    wall = solver.Airspace([[[(0, 5), (1, 5), (1, 6)]]])
    solver.solve([(0, 0), (1, 0)], [0, 0], 9, 1, motion=solver.Motion(1), airspace=wall)


def lengths_and_flights():
    from groundstation import make_plan
    from missions.zones import Zones
    from tests.fields import box, request_for, scattered
    from tests.missions.shaping import routes

    make_plan(request_for(scattered(seed=1), zones=Zones((box("barn", 10, 10, 20, 20),))))
    solver.solve([(0, 0), (1, 0), (1, 1)], [0, 0, 1], 20, 1, algorithm="vns", time_limit=0.01)
    for request in map(routes.request_for, (routes.COPTER, routes.PLANE)):
        routes.flown(request, routes.shape(request))


PARTS = {"seconds": seconds, "lengths_and_flights": lengths_and_flights}


def start_compiling():
    """A process for each part, unless all is compiled. If one fails, the tests compile instead."""
    searches = (solver.is_compiled(zones=True, timed=timed) for timed in (False, True))
    if all(searches) and all(map(shaping.is_compiled, KINDS)):
        return []
    root = Path(__file__).parents[1]
    return [subprocess.Popen([sys.executable, "-m", __name__, part], cwd=root) for part in PARTS]


if __name__ == "__main__":
    PARTS[sys.argv[1]]()
