"""SRTM tiles: a degree square of big-endian metres, named for its south-west corner."""

import math
import re
import zipfile
import zlib
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import numpy as np

from missions.errors import InputError
from missions.frame import Floats
from missions.terrain.ground import east_of
from missions.terrain.sheet import PixelReader, Window, without_voids

SUFFIXES = (".hgt", ".hgt.zip")
_SIDES = {2 * side * side: side for side in (1201, 3601)}
MOST_BYTES = max(_SIDES) + 1_000_000
_NAME = re.compile(r"([NS])(\d\d)([EW])(\d{3})(?!\d)", re.IGNORECASE | re.ASCII)
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError)


def tile_at(lat: float, lon: float) -> str:
    south, west = math.floor(lat), (math.floor(lon) + 180) % 360 - 180
    return f"{'NS'[south < 0]}{abs(south):02}{'EW'[west < 0]}{abs(west):03}"


def tiles_of(window: Window) -> list[str]:
    lats = range(math.floor(window.south), math.ceil(window.north))
    lons = range(math.floor(window.west), math.ceil(window.east))
    return [tile_at(lat, lon) for lat in lats for lon in lons]


def tile_named(file_name: str) -> str | None:
    """As in N44W072.hgt, n44w072.SRTMGL1.hgt.zip and Mission Planner's N44W072-1sec.hgt."""
    found = _NAME.match(file_name)
    return found[0].upper() if found else None


@contextmanager
def _samples(file: IO[bytes], name: str) -> Iterator[tuple[IO[bytes], int]]:
    """The tile's bytes, out of their zip if they are in one, and the length of its side."""

    def side(size: int) -> int:
        if size not in _SIDES:
            raise InputError(
                f"{name} is not a whole SRTM tile: it holds {size:,} bytes, and a tile holds "
                f"{min(_SIDES):,} or {max(_SIDES):,}"
            )
        return _SIDES[size]

    if not name.lower().endswith(".zip"):
        yield file, side(file.seek(0, 2))
        return
    try:
        with zipfile.ZipFile(file) as archive:
            members = [m for m in archive.infolist() if m.filename.lower().endswith(".hgt")]
            members = [m for m in members if not Path(m.filename).name.startswith(".")]
            if len(members) != 1:
                raise InputError(f"{name} holds {len(members)} .hgt files, and should hold one")
            if members[0].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError(f"{name} is packed in an unusual way: unzip it first")
            if (inner := tile_named(Path(members[0].filename).name)) not in (
                tile_named(name),
                None,
            ):
                raise InputError(f"{name} holds another tile, {inner}")
            length = side(members[0].file_size)
            with archive.open(members[0]) as member:
                yield member, length
    except InputError:
        raise
    except _ZIP_FAULTS as error:
        raise InputError(f"{name} is a damaged zip: {error}") from error


def read_tile(file: IO[bytes], name: str) -> np.ndarray:
    """Its rows, north first. All of a zip is read, as its checksum comes last."""
    with _samples(file, name) as (samples, side):
        samples.seek(0)
        return np.frombuffer(samples.read(2 * side * side), ">i2").reshape(side, side)


class SrtmTile:
    """A `.hgt` or `.hgt.zip` file as a sheet."""

    datum: Hashable = "SRTM"

    def __init__(self, path: Path) -> None:
        self.path, self.name = path, path.name
        if not (found := _NAME.match(path.name)):
            raise InputError(
                f"{path.name} does not say where it is: a tile is named for its south-west "
                "corner, as N44W072.hgt"
            )
        self.north = int(found[2]) * (-1 if found[1] in "Ss" else 1) + 1
        self.west = int(found[4]) * (-1 if found[3] in "Ww" else 1)
        with path.open("rb") as file, _samples(file, self.name) as (_, side):
            self.shape, self.block, self.per_degree = (side, side), (1, side), side - 1

    def degrees(self, rows: Floats, columns: Floats) -> tuple[Floats, Floats]:
        return self.north - rows / self.per_degree, self.west + columns / self.per_degree

    def pixels(self, lats: Floats, lons: Floats) -> tuple[Floats, Floats]:
        return (self.north - lats) * self.per_degree, east_of(self.west, lons) * self.per_degree

    @contextmanager
    def opened(self) -> Iterator[PixelReader]:
        with self.path.open("rb") as file:
            tile = read_tile(file, self.name)
        yield lambda rows, columns: without_voids(tile[rows, columns].astype(np.float32))
