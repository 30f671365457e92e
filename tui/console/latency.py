"""Settings of the whole process, without which a key can wait over a tenth of a second."""

import gc
import os
import selectors
import sys
from types import SimpleNamespace
from typing import Any

# While a worker runs Python, the screen waits this long for the interpreter after each system call.
_SWITCH_INTERVAL_S = 0.0005
_ALLOCATIONS_PER_COLLECTION = 20_000
# How long a lone Esc is held back, in case it begins the code of another key.
_ESCAPE_DELAY_MS = 25


class _PromptSelector(selectors.SelectSelector):
    """A selector that wakes when Esc's delay is over. Textual's would poll 100 ms later."""

    _just_read = False

    def select(self, timeout: float | None = None) -> Any:
        ready = super().select((_ESCAPE_DELAY_MS + 2) / 1000 if self._just_read else timeout)
        self._just_read = bool(ready)
        return ready


def before_textual_is_imported() -> None:
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    os.environ.setdefault("ESCDELAY", str(_ESCAPE_DELAY_MS))
    if sys.platform != "win32":
        from textual.drivers import linux_driver

        prompt = SimpleNamespace(**vars(selectors) | {"SelectSelector": _PromptSelector})
        vars(linux_driver)["selectors"] = prompt


def before_running() -> None:
    """Freeze the imported modules, or each full collection walks them and the screen stalls."""
    gc.freeze()
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
