"""The `hold`, `resume`, `return` and `land` commands."""

from pathlib import Path
from typing import Any

import click

from tui.cli import options, output


def _command(name: str, method: str, summary: str) -> click.Command:
    @click.command(name, help=summary)
    @options.connection()
    @options.as_json
    def steer(**values: Any) -> None:
        from tui.cli.request import open_link

        with open_link(values) as link:
            getattr(link, method)()
            mode = link.telemetry().mode
        _acknowledge(mode, values)

    return steer


@click.command()
@options.plan_argument
@options.connection()
@options.as_json
def resume(folder: Path, **values: Any) -> None:
    """Carry on after a hold, if the aircraft holds this plan."""
    from groundstation.folder import load_plan
    from groundstation.resume import resume_plan
    from tui.cli.request import open_link

    plan = load_plan(folder)
    with open_link(values) as link:
        resume_plan(link, plan, folder)
        mode = link.telemetry().mode
    _acknowledge(mode, values)


def _acknowledge(mode: str, values: options.Options) -> None:
    if values["as_json"]:
        output.result_json({"mode": mode})
    else:
        output.result(f"Acknowledged. The aircraft is in {mode}.")


COMMANDS = (
    _command("hold", "hold", "Make a copter hover, or a plane circle, where it is."),
    resume,
    _command("return", "return_home", "Return to launch, in a straight line."),
    _command(
        "land", "land", "Land now. A copter lands where it is; a plane needs a landing sequence."
    ),
)
