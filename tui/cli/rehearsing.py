"""The `rehearse`, `demo` and `sitl` commands."""

import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from missions.errors import OperationError
from missions.vehicles import DEFAULT_VEHICLE, KINDS
from tui.cli import options, output
from tui.cli.flying import open_plan
from tui.cli.planning import show_draft

if TYPE_CHECKING:
    from missions.plan import Plan

_simulator = options.together(
    click.option(
        "--ardupilot",
        metavar="[PROGRAM]",
        is_flag=False,
        flag_value="",
        help="Fly real ArduPilot SITL: this program, or the one in GROUNDSTATION_ARDUPILOT, the "
        "cache or PATH. [the built-in simulator]",
    ),
    click.option("--speedup", type=float, help="Simulated seconds in a real one."),
)


@click.command()
@click.argument("folder", metavar="PLAN", type=options.PATH, required=False)
@_simulator
@click.option(
    "--frame",
    type=click.Choice(["hexa", "quad"]),
    default="hexa",
    help="ArduPilot's copter. [hexa]",
)
@click.option("--wind", type=options.WIND, help="Speed and where it blows from. [the plan's]")
@click.option("--fence", is_flag=True, help="Fly with the plan's zones as an enabled fence.")
@options.capture_radius
@options.forward
@options.open_map
@options.as_json
def rehearse(folder: Path | None, **values: Any) -> None:
    """Fly a plan on a simulator, and report."""
    if folder is None:
        # In `rehearse --ardupilot PLAN`, the option has taken the plan for its program.
        if not values["ardupilot"]:
            raise click.UsageError("Missing argument 'PLAN'.")
        folder, values["ardupilot"] = Path(values["ardupilot"]), ""
    _rehearse(*open_plan(folder, values), values)


@click.command()
@click.option("--out", type=options.PATH, help="The plan folder. [a new temporary one]")
@_simulator
@options.open_map
@options.as_json
def demo(out: Path | None, **values: Any) -> None:
    """Plan the example field, rehearse it, and report."""
    from groundstation.folder import save_plan
    from groundstation.planning import make_plan
    from missions.examples import example_request

    request = example_request()
    output.tell(f"Planning the example: {len(request.targets)} targets on an invented farm.")
    plan = make_plan(request, progress=show_draft, notify=output.tell)
    out = out or Path(tempfile.mkdtemp(prefix="groundstation-demo-"))
    save_plan(plan, out)
    output.tell(f"The route visits {len(plan.route)} of them, for a reward of {plan.reward:g}.")
    _rehearse(plan, out, values)


def _rehearse(plan: "Plan", folder: Path, values: options.Options) -> None:
    from groundstation.rehearse import fly_to_the_end, rehearsal
    from tui.cli.views import present_report
    from tui.cli.watch import Commentary

    program = values["ardupilot"]
    chosen = {key: values[key] for key in ("frame", "wind", "fence", "forward") if key in values}
    output.tell(f"Starting {'the built-in simulator' if program is None else 'ArduPilot SITL'}.")
    with rehearsal(
        plan, folder, program is not None, program or None, values["speedup"], **chosen
    ) as flight:
        flight.upload(fence=bool(values.get("fence")), progress=output.show_transfer)
        output.tell(f"Uploaded and verified {len(plan.items)} items. Launching.")
        flight.launch()
        report = fly_to_the_end(flight, Commentary(flight, chatty=False).update)
    present_report(plan, report, folder, [flight.log_path], values)
    if not report.finished:
        raise OperationError("the rehearsal did not fly the mission to its end")


@click.group()
def sitl() -> None:
    """Get ArduPilot's simulator."""


@sitl.command()
@click.option(
    "--vehicle",
    type=click.Choice(list(KINDS)),
    default=DEFAULT_VEHICLE,
    help=f"[{DEFAULT_VEHICLE}]",
)
@click.option("--version", default="stable", help="stable, beta, latest, or 4.6.3. [stable]")
@click.option("--base-url", help="A mirror of ArduPilot's firmware server.")
@options.as_json
def install(as_json: bool, **values: Any) -> None:
    """Download ArduPilot's published Linux program into the cache."""
    from sitl import install_ardupilot

    def show(done: int, total: int | None) -> None:
        size = f" of {total / 1e6:.1f}" if total else ""
        output.progress.show(f"Downloading: {done / 1e6:.1f}{size} MB")

    program = install_ardupilot(progress=show, **options.given(**values))
    output.answer(as_json, {"program": program}, f"Installed {program}")
