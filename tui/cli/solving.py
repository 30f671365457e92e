"""The `solve` command: the solver alone, on a classic orienteering instance."""

import math
import time
from pathlib import Path
from typing import Any

import click

from missions.errors import InputError
from tui.cli import options, output

_VNS_ONLY = ("headings", "levels", "patience")


@click.command()
@click.argument("instance", type=options.PATH)
@click.option("--budget", type=float, help="The longest path allowed. [the file's]")
@click.option("--rho", type=float, default=0.0, help="The turning radius. [0]")
@click.option("--require", type=int, multiple=True, metavar="INDEX", help="From 0. Repeatable.")
@click.option("--start-heading", type=options.ANGLE, help="Compass degrees, y being north. [free]")
@click.option("--end-heading", type=options.ANGLE, help="Compass degrees, y being north. [free]")
@click.option("--sensing-radius", type=float, default=0.0, help="Passing this near is enough. [0]")
@options.searching
@click.option("--headings", type=int, help="For vns: headings to try at each point. [16]")
@click.option("--levels", type=int, help="For vns: the highest neighbourhood level. [2]")
@click.option("--patience", type=int, help="For vns: iterations with no gain that stop it. [3000]")
@options.as_json
def solve(instance: Path, as_json: bool, **values: Any) -> None:
    """Solve a benchmark instance of `x y reward` lines.

    The first point is the start and the second the end. With --algorithm vns and no --time-limit,
    the search runs to the published stop rules.
    """
    import solver
    from groundstation.planning.planner import COMPILING

    try:
        xy, rewards, budget = solver.read_instance(instance)
        budget = budget if values["budget"] is None else values["budget"]
        keywords = _keywords(values)
        if not solver.is_compiled():
            output.tell(COMPILING)
        began_s = time.perf_counter()
        tour = solver.solve(xy, rewards, budget, values["rho"], **keywords)
        seconds = time.perf_counter() - began_s
        if len(tour.order) == 2 < len(xy):
            limits = {key: keywords[key] for key in ("start_heading", "end_heading", "radius")}
            nearest = solver.solo_lengths(xy, values["rho"], 0, 1, **limits)[2:].min()
            if nearest > budget:
                enough = math.ceil(nearest * 100) / 100
                output.warn(f"No target fits. A budget of {enough:g} would reach the nearest.")
    except solver.SolverError as error:
        raise InputError(str(error)) from error
    order = [int(index) for index in tour.order]
    compass = [round(90 - math.degrees(heading), 6) % 360 for heading in tour.headings]
    if as_json:
        output.result_json(
            {
                "reward": tour.reward,
                "length": tour.length,
                "budget": budget,
                "rho": values["rho"],
                "order": order,
                "headings": [float(heading) for heading in tour.headings],
                "headings_deg": compass,
                "points": tour.poses[list(tour.stops), :2].tolist(),
                "seconds": round(seconds, 3),
            }
        )
        return
    output.pairs(
        [
            ("Reward", f"{tour.reward:g}"),
            ("Length", f"{tour.length:.3f} of {budget:g}"),
            ("Order", " ".join(map(str, order))),
            ("Headings", " ".join(f"{round(heading) % 360}°" for heading in compass)),
            ("Took", f"{seconds:.2f} s"),
        ]
    )


def _keywords(values: options.Options) -> options.Options:
    from groundstation.planning.problem import usable_cores

    is_vns = values["algorithm"] == "vns"
    if not is_vns and (stray := [key for key in _VNS_ONLY if values[key] is not None]):
        raise InputError(f"--{stray[0]} goes with --algorithm vns")
    keywords = options.given(
        **{key: values[key] for key in ("iterations", "seed", "algorithm", *_VNS_ONLY)}
    )
    if values["time_limit"] is not None or values["iterations"] is not None or is_vns:
        keywords["time_limit"] = values["time_limit"]
    for key in ("start_heading", "end_heading"):
        keywords[key] = None if values[key] is None else math.radians(90 - values[key])
    return keywords | {
        "threads": values["threads"] or usable_cores(),
        "required": values["require"],
        "radius": values["sensing_radius"],
    }
