"""The Textual console, in which the whole job is done from the keyboard."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from missions.readers import ReadOptions
    from tui.console.app import Console

__all__ = ["create_app", "run_console"]

# While a worker runs Python, the screen waits this long for the interpreter after each system call.
SWITCH_INTERVAL_S = 0.0005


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
    sys.setswitchinterval(SWITCH_INTERVAL_S)
    create_app(path, **options).run()
