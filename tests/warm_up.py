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


def search():
    from groundstation import make_plan
    from missions.zones import Zones
    from tests.fields import box, request_for, scattered

    make_plan(request_for(scattered(seed=1), zones=Zones((box("barn", 10, 10, 20, 20),))))
    solver.solve([(0, 0), (1, 0), (1, 1)], [0, 0, 1], 20, 1, algorithm="vns", time_limit=0.01)


def flight_model():
    from tests.missions.shaping.routes import COPTER, PLANE, flown, request_for, shape

    for request in map(request_for, (COPTER, PLANE)):
        flown(request, shape(request))


PARTS = {"search": search, "flight_model": flight_model}


def start_compiling():
    """A process for each part, unless all is compiled. If one fails, the tests compile instead."""
    if solver.is_compiled(zones=True) and all(map(shaping.is_compiled, KINDS)):
        return []
    root = Path(__file__).parents[1]
    return [subprocess.Popen([sys.executable, "-m", __name__, part], cwd=root) for part in PARTS]


if __name__ == "__main__":
    PARTS[sys.argv[1]]()
