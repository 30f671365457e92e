"""The folder of fetched tiles, and the words that stand for a source of terrain."""

import os
from pathlib import Path

from missions.errors import InputError

CACHE_VARIABLE = "GROUNDSTATION_TERRAIN"
CACHE, NONE = "cache", "none"


def cache_folder() -> Path:
    from platformdirs import user_data_path

    # Not the system's cache, which may be emptied the night before the trip.
    return Path(os.environ.get(CACHE_VARIABLE) or user_data_path("groundstation") / "terrain")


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
