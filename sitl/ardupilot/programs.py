"""Finding an ArduPilot SITL program on this computer."""

import os
import shutil
from pathlib import Path

from missions.aircraft import Vehicle
from missions.errors import InputError, OperationError, setting
from sitl.vehicles import VEHICLES, simulated_vehicle

ENVIRONMENT_VARIABLE = "GROUNDSTATION_ARDUPILOT"


def cache_folder() -> Path:
    from platformdirs import user_cache_path

    return user_cache_path("groundstation", appauthor=False) / "ardupilot"


def find_ardupilot(vehicle: Vehicle, program: str | Path | None = None) -> Path:
    """The program given, else the one in GROUNDSTATION_ARDUPILOT, the cache or the PATH.

    The first two may name a program or its folder. If they are wrong, that is an error: a
    rehearsal never falls back on a different ArduPilot from the one that was asked for.
    """
    name = simulated_vehicle(vehicle).PROGRAM
    if program:
        return _named_program(name, program, "the ArduPilot program")
    if variable := os.environ.get(ENVIRONMENT_VARIABLE):
        return _named_program(name, variable, ENVIRONMENT_VARIABLE)
    if found := shutil.which(name, path=cache_folder()) or shutil.which(name):
        return Path(found).absolute()
    raise OperationError(
        f"no ArduPilot SITL program ({name}) was found. Download one with "
        "`groundstation sitl install`, giving "
        + setting("vehicle", vehicle)
        + ", or name your own build with "
        + setting("ardupilot", "PROGRAM")
        + f" or {ENVIRONMENT_VARIABLE}. The built-in simulator needs no program."
    )


def _named_program(name: str, given: str | Path, source: str) -> Path:
    path = Path(os.path.expanduser(given))  # noqa: PTH111 - Path's raises for an unknown user
    if not path.exists():
        if not (on_path := shutil.which(given)):
            raise InputError(f"{source}: {given} does not exist")
        path = Path(on_path)
    if path.is_dir():
        in_folder = [path / name, path / f"{name}.exe"]
        path = next(filter(Path.is_file, in_folder), path)
        if path.is_dir():
            raise InputError(f"{source}: the folder {given} holds no {name}")
    elif path.stem.lower() in {each.PROGRAM for each in VEHICLES.values()} - {name}:
        # ArduPilot builds its vehicles side by side.
        wrong, path = path, path.with_stem(name)
        if not path.is_file():
            raise InputError(f"{source}: {given} is {wrong.stem}, but this flight needs {name}")
    if not os.access(path, os.X_OK):
        raise InputError(f"{source}: {path} is not executable; run `chmod +x` on it")
    return path.absolute()
