"""The Textual console, in which the whole job is done from the keyboard."""

from __future__ import annotations

import gc
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from missions.readers import ReadOptions
    from tui.console.app import Console

__all__ = ["create_app", "run_console"]

# While a worker runs Python, the screen waits this long for the interpreter after each system call.
_SWITCH_INTERVAL_S = 0.0005
_ALLOCATIONS_PER_COLLECTION = 20_000
# How long a lone Esc is held back, in case it begins the code of another key.
_ESCAPE_DELAY_MS = "30"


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
    os.environ.setdefault("ESCDELAY", _ESCAPE_DELAY_MS)
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    app = create_app(path, **options)
    # Otherwise each full collection walks every imported module, and the screen stalls meanwhile.
    gc.freeze()
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
    try:
        app.run()
    finally:
        app.shut_down()
