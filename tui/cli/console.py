"""The `console` command."""

import sys
from pathlib import Path
from typing import Any

import click

from missions.errors import InputError
from tui.cli import options


@click.command()
@click.argument("path", metavar="[TARGETS or PLAN]", type=options.PATH, required=False)
@click.option("--profile", help="A saved aircraft: its name, or a TOML file.")
@options.connection(required=False, in_console=True)
@options.reading
def console(path: Path | None, **values: Any) -> None:
    """Do the whole job in the full-screen console."""
    if path and not path.exists():
        raise InputError(f"there is no file or plan folder at {path}")
    if not (sys.stdin and sys.stdin.isatty() and sys.stdout.isatty()):
        raise InputError("the console needs a terminal. For the commands: groundstation --help")
    from tui.cli.request import read_options
    from tui.console import run_console

    run_console(
        path,
        profile=values["profile"],
        connect=values["connect"],
        baud=values["baud"],
        forward=values["forward"] or (),
        signing_key_file=values["signing_key"],
        read_options=read_options(values),
    )
