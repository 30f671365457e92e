"""The real command on a pseudo-terminal."""

import os
import signal
import sys
from pathlib import Path

import pytest

from tests.tui.console.driver import write_plan

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it needs a pseudo-terminal")

LEAVE_FULL_SCREEN = "\x1b[?1049l"


@pytest.mark.parametrize(("leave", "status"), [("q", 0), (signal.SIGTERM, 130)])
def test_it_opens_answers_escape_and_gives_the_terminal_back(leave, status, monkeypatch):
    from benchmarks.console_latency import Terminal

    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[3]), prepend=os.pathsep)
    terminal = Terminal([str(write_plan())], ".", 80, 24)
    try:
        assert terminal.read(120, "Plan in saved")
        terminal.answer_s("s", "Field")
        terminal.answer_s("\x1b", "Rehearse")
        if leave == "q":
            terminal.answer_s(leave, LEAVE_FULL_SCREEN)
        else:
            terminal.process.send_signal(leave)
            assert terminal.read(120, LEAVE_FULL_SCREEN)
        assert terminal.process.wait(120) == status
    finally:
        terminal.close()
