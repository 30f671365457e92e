"""python -m benchmarks.solver FOLDER [SECTION ...]"""

import argparse
import os
import time
from pathlib import Path

from benchmarks.solver import comparisons, machine_code, published, scaling, seconds, zones
from benchmarks.solver.measure import warm_up

SECTIONS = {
    "tables": published.tables,
    "authors": published.authors,
    "large": published.large,
    "algorithms": comparisons.algorithms,
    "headings": comparisons.headings,
    "radius": comparisons.radius,
    "threads": comparisons.threads,
    "scaling": scaling.scaling,
    "zones": zones.zones,
    "speeds": seconds.speeds,
    "wind": seconds.wind,
    "code": machine_code.machine_code,
}


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure the solver.")
    parser.add_argument("folder", type=Path, help="holds the instances, dop.csv and large.csv")
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(SECTIONS)}; by default all")
    arguments = parser.parse_args()
    if not (arguments.folder / "dop.csv").is_file():
        parser.error(f"there is no dop.csv in {arguments.folder}")
    if unknown := set(arguments.sections) - set(SECTIONS):
        parser.error(f"no such section: {', '.join(sorted(unknown))}")
    warm_up()
    for name in arguments.sections or SECTIONS:
        print(f"## {name}\n", flush=True)
        began, used = time.perf_counter(), _processor_s()
        SECTIONS[name](arguments.folder)
        took = time.perf_counter() - began
        print(f"{took:.0f} s, with {(_processor_s() - used) / took:.0%} of a core.\n", flush=True)


def _processor_s() -> float:
    """Less than the time that passed shows that other work had the processor."""
    return sum(os.times()[:4])


if __name__ == "__main__":
    main()
