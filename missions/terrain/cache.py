"""Where tiles are fetched from and kept, and the words that stand for a source of terrain."""

import os
from pathlib import Path

from missions.errors import InputError

DEFAULT_SERVER = "https://terrain.ardupilot.org"
DEFAULT_RADIUS_M = 5000.0
CACHE, NONE = "cache", "none"


def cache_folder() -> Path:
    from platformdirs import user_data_path

    # Not the system's cache, which may be emptied the night before the trip.
    named = os.environ.get("GROUNDSTATION_TERRAIN")
    return Path(named) if named else user_data_path("groundstation") / "terrain"


def server_address() -> str:
    return os.environ.get("GROUNDSTATION_TERRAIN_SERVER") or DEFAULT_SERVER


def terrain_path(given: Path | str) -> Path | None:
    """The file or folder that is meant. As text, `cache` is the fetched tiles, and `none` none."""
    if given == NONE:
        return None
    if given == CACHE:
        if not any(cache_folder().glob("*/*.hgt.zip")):
            raise InputError("the terrain cache is empty: `groundstation terrain fetch` fills it")
        return cache_folder()
    if "://" in str(given):
        raise InputError(f"{given} is an address, and planning uses no network: download it first")
    if not str(given).strip():
        raise InputError("the terrain's path is empty")
    return Path(os.path.expanduser(given))  # noqa: PTH111
