"""Reading a file of targets."""

import csv
from dataclasses import dataclass
from pathlib import Path

from missions.errors import InputError
from missions.readers.options import ReadOptions
from missions.target import Target


@dataclass(frozen=True)
class TargetList:
    targets: tuple[Target, ...]
    notes: tuple[str, ...] = ()
    """What was skipped, assumed or looks odd. Show every one."""
    understood: tuple[tuple[str, str], ...] = ()
    """How the file was read, as labels and values."""


def read_targets(path: Path | str, options: ReadOptions | None = None) -> TargetList:
    options = options or ReadOptions()
    try:
        with Path(path).open(encoding="utf-8-sig", newline="") as file:
            rows = list(csv.DictReader(file, restval=""))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    except (UnicodeError, csv.Error) as error:
        raise InputError(f"{path} is not a CSV file: {error}") from error
    if not rows:
        raise InputError(f"{path} holds no targets")
    name, *numbers = (
        options.name_column or "name",
        options.lat_column or "lat",
        options.lon_column or "lon",
        options.reward_column or "reward",
    )
    targets = []
    for number, row in enumerate(rows, 2):
        try:
            lat, lon, reward = (float(row[column]) for column in numbers)
            targets.append(Target(row[name], lat, lon, reward))
        except KeyError as error:
            raise InputError(f"{path} has no column {error}") from None
        except ValueError as error:
            raise InputError(f"{path}, row {number}: {error}") from None
    return TargetList(tuple(targets), understood=(("format", "CSV"),))
