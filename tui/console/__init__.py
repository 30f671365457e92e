"""The Textual console, in which the whole job is done from the keyboard."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tui.console import latency

if TYPE_CHECKING:
    from missions.readers import ReadOptions
    from tui.console.app import Console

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
    """`path` is a file of targets, a plan folder or a log."""
    from tui.console.app import Console
    from tui.console.flows.connecting import Connection

    connection = Connection(connect, baud, tuple(forward), signing_key_file) if connect else None
    return Console(path, profile, connection, read_options)


def run_console(path: Path | None = None, **options: Any) -> None:
    """Takes what `create_app` takes, and returns when the operator quits."""
    latency.before_textual_is_imported()
    app = create_app(path, **options)
    latency.before_running()
    try:
        app.run()
    finally:
        app.shut_down()
