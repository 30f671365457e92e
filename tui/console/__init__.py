"""The Textual console, in which the whole job is done from the keyboard."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tui.console import latency

if TYPE_CHECKING:
    from missions.readers import ReadOptions
    from tui.console.app import Console
    from tui.console.shell import Shell

__all__ = ["create_app", "run_console"]


def create_app(
    path: Path | None = None,
    *,
    profile: str | Path | None = None,
    connect: str | None = None,
    baud: int = 57600,
    forward: Sequence[str] = (),
    signing_key_file: Path | None = None,
    read_options: ReadOptions | None = None,
) -> Console:
    """The console, to be run. `path` is a file of targets, a plan folder or a log."""
    from tui.console.app import Console
    from tui.console.flows import aircraft, connecting, following, opening

    async def begin(shell: Shell) -> None:
        """Open what was asked for. A profile comes after a plan, whose aircraft it replaces."""
        link, source = None, path or await following.offer_left_flight(shell)
        if connect:
            link = connecting.Connection(connect, baud, tuple(forward), signing_key_file)
        elif source and not path:
            link = connecting.last_connection(shell)
        if source:
            await opening.open_path(shell, source, read_options)
        if profile:
            await aircraft.load(shell, profile)
        if link:
            await connecting.connect(shell, link)
        elif not source:
            await opening.choose(shell)

    return Console(begin)


def run_console(path: Path | None = None, **options: Any) -> None:
    """Run the console until the operator quits. It takes what `create_app` takes."""
    latency.before_textual_is_imported()
    app = create_app(path, **options)
    latency.before_running()
    try:
        app.run()
    finally:
        app.shut_down()
