"""The `groundstation` command. Each command imports its workflow only when it runs."""

import gc
import os
import signal
import sys
from collections.abc import Sequence
from typing import NoReturn

import click

from missions.errors import GroundStationError, InputError
from tui.cli import checking, flying, planning, rehearsing, reporting, solving, steering, sweeping
from tui.cli.console import console
from tui.cli.output import problem
from tui.cli.terrain import terrain

__all__ = ["main"]

DEBUG_VARIABLE = "GROUNDSTATION_DEBUG"
_INTERRUPTED = 130
_COLLECT_EVERY = 20_000
_COMMANDS = (
    console,
    rehearsing.demo,
    checking.check,
    terrain,
    planning.plan,
    sweeping.sweep,
    rehearsing.rehearse,
    flying.preflight,
    flying.upload,
    flying.fly,
    flying.monitor,
    *steering.COMMANDS,
    reporting.report,
    planning.replan,
    reporting.draw_map,
    reporting.export,
    flying.download,
    flying.ports,
    solving.solve,
    rehearsing.sitl,
)


class _InWorkingOrder(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(
    cls=_InWorkingOrder,
    commands=_COMMANDS,
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="Exit status: 0 success, 1 a failed operation, 2 bad input.",
)
@click.version_option(package_name="groundstation")
@click.pass_context
def groundstation(context: click.Context) -> None:
    """Plan, rehearse and fly the most rewarding route that one battery allows.

    With no command it opens the console. New here? Try: groundstation demo
    """
    if context.invoked_subcommand is None:
        context.invoke(console)


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    _prepare_process()
    status = run(arguments)
    gc.freeze()  # Spares a last, pointless collection of everything that numba made.
    sys.exit(status)


def run(arguments: Sequence[str] | None = None) -> int:
    """The exit status. Whatever goes wrong, the user gets one message."""
    try:
        return groundstation.main(arguments, "groundstation", standalone_mode=False) or 0
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return 2
    except click.UsageError as error:
        hint = f" See `{error.ctx.command_path} --help`." if error.ctx else ""
        problem(error.format_message() + hint)
        return 2
    except GroundStationError as error:
        problem(error.message)
        return 2 if isinstance(error, InputError) else 1
    except (click.Abort, KeyboardInterrupt):
        problem("interrupted")
        return _INTERRUPTED
    except Exception as error:
        if os.environ.get(DEBUG_VARIABLE):
            raise
        if isinstance(error, OSError):
            problem(f"{error.filename or 'the system'}: {error.strerror or error}")
        else:
            problem(f"unexpected {error!r}. Set {DEBUG_VARIABLE}=1 to see where.")
        return 1


def _prepare_process() -> None:
    # We multiply no large matrices, and starting BLAS's threads costs every command time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing numba makes many objects and no garbage, so collect less eagerly.
    gc.set_threshold(_COLLECT_EVERY)
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="replace")
    # Unwind as for Ctrl-C, so that a simulator is stopped and a half upload is cleared.
    for name in ("SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, signal.default_int_handler)
