"""The `sweep` command."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from missions.errors import InputError
from tui.cli import options, output

_MOST_STEPS = 200
_BAR_CELLS = 30
_EIGHTHS = " ▏▎▍▌▋▊▉"


@click.command()
@click.argument("targets", type=options.PATH)
@click.option(
    "--budgets", metavar="VALUES", help="100,200,400, or FROM:TO:STEP as 4min:12min:2min."
)
@click.option("--speeds", metavar="VALUES", help="3,4,6, or FROM:TO:STEP as 3:9:1.")
@options.planning
@options.reading
@options.as_json
def sweep(targets: Path, budgets: str | None, speeds: str | None, **values: Any) -> None:
    """Show reward and time against budget, or against speed.

    The other options are those of `plan`. With --max-speed, --speeds are top speeds. No plan is
    written.
    """
    from groundstation.planning.planner import announce_compile
    from groundstation.sweep import sweep_budgets, sweep_speeds
    from groundstation.wording import clock
    from missions import units
    from missions.request import Budget
    from tui.cli.request import new_request

    if budgets and not speeds:
        kinds = {units.parse_budget(word).unit for word in budgets.replace(":", ",").split(",")}
        if len(kinds) > 1:
            raise InputError("--budgets mixes lengths and times; give each its unit")
        steps = _steps(budgets, lambda word: units.parse_budget(word).total)
        request = new_request(targets, values | {"budget": f"{steps[-1]}{kinds.pop()}"})
        field = "length_m" if request.budget.time_s is None else "time_s"
        reserve = request.budget.reserve
        found = sweep_budgets(request, [Budget(reserve=reserve, **{field: s}) for s in steps])
    elif speeds and not budgets:
        steps = _steps(speeds, units.parse_speed)
        swept = "max_speed" if values["max_speed"] else "speed"
        request = new_request(targets, values | {swept: steps[-1]})
        found = sweep_speeds(request, steps)
    else:
        raise InputError("give either --budgets or --speeds")
    announce_compile(request, output.tell)
    rows = []
    for row in found:
        rows.append(row)
        output.progress.show(f"Solved {len(rows)} of {len(steps)}")
    output.progress.clear()
    if values["as_json"]:
        flat = [vars(r) | {"budget": r.budget.total, "budget_unit": r.budget.unit} for r in rows]
        output.result_json({"rows": flat})
        return
    best = max(row.reward for row in rows)
    output.table(
        ["Budget", "Speed", "Rho", "Targets", "Length", "Time", "Reward", ""],
        (
            [
                f"{row.budget.total:g} {row.budget.unit}",
                f"{row.speed_mps:.3g} m/s",
                f"{row.rho_m:.1f} m",
                str(row.targets),
                f"{row.length_m:.0f} m",
                clock(row.duration_s),
                f"{row.reward:g}",
                "no route" if row.note else bar(row.reward / (best or 1)),
            ]
            for row in rows
        ),
        "rrrrrrrl",
    )
    output.warn(*dict.fromkeys("No route: " + row.note for row in rows if row.note))


def bar(share: float) -> str:
    cells, eighths = divmod(round(share * _BAR_CELLS * 8), 8)
    return ("█" * cells + _EIGHTHS[eighths]).rstrip()


def _steps(text: str, parse: Callable[[str], float]) -> list[float]:
    if ":" not in text:
        return sorted({parse(word) for word in text.split(",")})
    if text.count(":") != 2:
        raise InputError(f"a range is written FROM:TO:STEP, not {text!r}")
    first, last, step = map(parse, text.split(":"))
    if step <= 0 or last < first:
        raise InputError(f"the range {text!r} must rise, in steps above zero")
    count = math.floor((last - first) / step + 1e-9) + 1
    if count > _MOST_STEPS:
        raise InputError(f"the range {text!r} has {count} steps, and the most is {_MOST_STEPS}")
    return [round(first + number * step, 9) for number in range(count)]
