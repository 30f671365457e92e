"""Showing a map in the operator's browser."""

import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from missions.errors import InputError, OperationError

# Some browsers return only when they are closed, so one that is still running has started.
_START_S = 3.0
_OPEN = "import sys, webbrowser; sys.exit(not webbrowser.open(sys.argv[1]))"


def open_map(path: Path) -> None:
    """Open the page, or say where it is when this machine has no browser, as over SSH."""
    if not path.is_file():
        raise InputError(f"there is no map at {path}")
    # In a process of its own, a browser can neither write on the console nor read its keys.
    opener = subprocess.Popen(
        [sys.executable, "-I", "-c", _OPEN, path.resolve().as_uri()],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        # With TERM set, `webbrowser` falls back on lynx and its kind, which cannot draw the map.
        env={name: value for name, value in os.environ.items() if name != "TERM"},
        start_new_session=True,
    )
    with suppress(subprocess.TimeoutExpired):
        if opener.wait(_START_S):
            raise OperationError(f"found no browser to open the map; it is at {path.resolve()}")
