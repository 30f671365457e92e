"""A child process that cannot outlive us, and that can say why it died."""

import os
import signal
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from missions.errors import OperationError
from missions.text import printable

_OUTPUT = "output.txt"

# Our end of its input closes however we die, even by SIGKILL. It then stops its own process
# group, which holds only itself and the child, and removes the child's folder.
_WATCHDOG = 'trap "" TERM; read _; kill -TERM 0; sleep 1; rm -rf -- "$1"; kill -KILL 0'


class ChildProcess:
    """A running program, whose output goes to a file in its folder."""

    def __init__(self, process: subprocess.Popen[bytes], folder: Path) -> None:
        self._process, self._folder = process, folder
        self.pid = process.pid

    def exit_report(self) -> str | None:
        """How it ended and what it last said, or None while it runs."""
        code = self._process.poll()
        if code is None:
            return None
        how = f"exit code {code}" if code >= 0 else signal.strsignal(-code) or f"signal {-code}"
        return f"({how}). {self.last_output()}".strip()

    def last_output(self) -> str:
        tail = (self._folder / _OUTPUT).read_bytes()[-2000:].decode(errors="replace")
        lines = [printable(line.strip()) for line in tail.splitlines() if line.strip()]
        return f"It last said: {' | '.join(lines[-5:])}" if lines else ""


@contextmanager
def child_process(command: Sequence[str], folder: Path) -> Iterator[ChildProcess]:
    """Run a command in a scratch folder. Its own process group keeps Ctrl-C for us to handle."""
    with ExitStack() as cleanup:
        group = None
        if os.name == "posix":
            watchdog = subprocess.Popen(
                ["/bin/sh", "-c", _WATCHDOG, "watchdog", folder],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                process_group=0,
            )
            cleanup.callback(_stop, watchdog)
            group = watchdog.pid
        try:
            with (folder / _OUTPUT).open("wb") as output:
                process = subprocess.Popen(
                    command,
                    cwd=folder,
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=output,
                    process_group=group,
                )
        except OSError as error:
            raise OperationError(f"cannot run {command[0]}: {error.strerror or error}") from error
        cleanup.callback(_stop, process)
        yield ChildProcess(process, folder)


def _stop(process: subprocess.Popen[bytes]) -> None:
    # It has nothing to save, so there is no reason to ask nicely and wait.
    process.kill()
    process.communicate()
