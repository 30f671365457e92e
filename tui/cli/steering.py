"""The `hold`, `resume`, `return` and `land` commands."""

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
        if values["as_json"]:
            output.result_json({"mode": mode})
        else:
            output.result(f"Acknowledged. The aircraft is in {mode}.")

    return steer


COMMANDS = (
    _command("hold", "hold", "Make a copter hover, or a plane circle, where it is."),
    _command("resume", "resume", "Carry on with the mission after a hold."),
    _command("return", "return_home", "Return to launch, in a straight line."),
    _command(
        "land", "land", "Land now. A copter lands where it is; a plane needs a landing sequence."
    ),
)
