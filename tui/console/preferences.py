"""What the console remembers from one day to the next: the theme and the last connection."""

import json
import os
from contextlib import suppress
from pathlib import Path

from platformdirs import user_state_path

from missions.errors import OperationError
from missions.files import write_atomically


class Preferences:
    """Remembered texts. They are a convenience, so a damaged or unwritable file is no error."""

    def __init__(self) -> None:
        named = os.environ.get("GROUNDSTATION_PREFERENCES")
        self._path = Path(named) if named else user_state_path("groundstation") / "console.json"
        self._values: dict[str, str] = {}
        with suppress(OSError, ValueError, AttributeError):
            stored = json.loads(self._path.read_bytes())
            self._values = {key: text for key, text in stored.items() if isinstance(text, str)}

    def get(self, key: str) -> str:
        return self._values.get(key, "")

    def remember(self, **values: str) -> None:
        self._values.update(values)
        with suppress(OperationError):
            write_atomically(self._path, json.dumps(self._values, indent=2))
