"""Fetching SRTM tiles before a trip. Nothing else about terrain uses a network."""

import io
import os
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError, URLError
from urllib.request import urlopen

import numpy as np

from missions.errors import InputError, OperationError
from missions.files import write_atomically
from missions.frame import MAX_RANGE_M, Located
from missions.terrain import srtm
from missions.terrain.cache import DEFAULT_RADIUS_M, cache_folder, server_address
from missions.terrain.sheet import Window

_MOST_TILES = 100
_MOST_FOLDERS = 20
_TIMEOUT_S = 30.0
_PIECE_BYTES = 65_536
_FOLDER_LINK = re.compile(r"""href=["'](?:[^"'?]*/)?([A-Za-z][\w-]*)/["']""", re.I | re.ASCII)

Progress = Callable[[str, int, int | None], None]


@dataclass(frozen=True)
class FetchedTiles:
    """What a fetch left in its folder, by the tiles' names."""

    folder: Path
    fetched: tuple[str, ...]
    held: tuple[str, ...]
    """Those that were there already."""
    absent: tuple[str, ...]
    """Those that the server does not have."""

    @property
    def warnings(self) -> tuple[str, ...]:
        absent = f"The server has no {', '.join(self.absent)}: open sea, or beyond the survey."
        return (f"{absent} No flight can be planned over that.",) * bool(self.absent)


def fetch_terrain(
    places: Sequence[Located],
    radius_m: float = DEFAULT_RADIUS_M,
    *,
    folder: Path | str | None = None,
    server: str | None = None,
    arc_seconds: int | None = None,
    progress: Progress | None = None,
    cancel: Callable[[], bool] | None = None,
) -> FetchedTiles:
    """Put the tiles round these places in the cache, or in `folder`.

    Each is at 1 arc second if the server has it, and otherwise at 3, unless `arc_seconds` says.
    `progress` is given a tile's name, its bytes so far, and their number if that is known.
    """
    if arc_seconds not in (None, 1, 3):
        raise InputError(f"SRTM comes at 1 or 3 arc seconds, not {arc_seconds}")
    tiles = _tiles_round(places, radius_m)
    folder = Path(os.path.expanduser(folder)) if folder else cache_folder()  # noqa: PTH111
    source = _TileServer(server or server_address(), progress, cancel)
    sets = [f"SRTM{seconds}" for seconds in ([arc_seconds] if arc_seconds else [1, 3])]
    fetched, held, absent = [], [], []
    for tile in tiles:
        for name in sets:
            path = folder / name / f"{tile}.hgt.zip"
            if _is_whole(path):
                held.append(tile)
                break
            if (content := source.tile(name, path.name)) is not None:
                write_atomically(path, content)
                fetched.append(tile)
                break
        else:
            absent.append(tile)
    if not (fetched or held):
        raise OperationError(
            f"{source.address} has no {', '.join(absent)}: the place is open sea or beyond the "
            "survey, or that address does not serve SRTM"
        )
    return FetchedTiles(folder, tuple(fetched), tuple(held), tuple(absent))


def _tiles_round(places: Sequence[Located], radius_m: float) -> list[str]:
    if not places:
        raise InputError("there is no place to fetch terrain for")
    if not 0 < radius_m <= MAX_RANGE_M:
        raise InputError(f"the radius must be above zero, and at most {MAX_RANGE_M / 1000:g} km")
    lats, lons = np.array([(place.lat, place.lon) for place in places]).T
    tiles = srtm.tiles_of(Window.around(places[0], lats, lons, np.array([radius_m])))
    if len(tiles) > _MOST_TILES:
        raise InputError(f"that area takes {len(tiles):,} tiles, and the most is {_MOST_TILES}")
    return tiles


def _is_whole(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            srtm.read_tile(file, path.name)
    except (OSError, InputError):
        return False
    return True


class _TileServer:
    """A site with the folders SRTM1 and SRTM3. Each holds tiles, or a folder for each continent."""

    def __init__(
        self, address: str, progress: Progress | None, cancel: Callable[[], bool] | None
    ) -> None:
        if not re.fullmatch(r"https?://[!-~]+", address):
            raise InputError(f"the server's address must start with https://, unlike {address!r}")
        self.address, self._progress, self._cancel = address.rstrip("/"), progress, cancel
        self._continents: dict[str, list[str]] = {}

    def tile(self, name: str, file_name: str) -> bytes | None:
        """The zip, once it is known to be whole. None if the server has no such tile."""
        for folder in self._folders(name):
            if (content := self._get(folder, file_name)) is not None:
                try:
                    srtm.read_tile(io.BytesIO(content), file_name)
                except InputError as error:
                    raise OperationError(
                        f"what {self.address} sent was not kept: {error}. A network's sign-in "
                        "page can cause this"
                    ) from error
                return content
        return None

    def _folders(self, name: str) -> Iterator[str]:
        yield name
        if name not in self._continents:
            links = _FOLDER_LINK.findall((self._get(name, "") or b"").decode(errors="replace"))
            self._continents[name] = list(dict.fromkeys(links))[:_MOST_FOLDERS]
        yield from (f"{name}/{continent}" for continent in self._continents[name])

    def _get(self, folder: str, file_name: str) -> bytes | None:
        url, content = f"{self.address}/{folder}/{file_name}", bytearray()
        try:
            with urlopen(url, timeout=_TIMEOUT_S) as response:
                size = response.length
                while piece := response.read1(_PIECE_BYTES):
                    if self._cancel and self._cancel():
                        raise OperationError("the fetch was stopped. Whole tiles are kept")
                    content += piece
                    if len(content) > srtm.MOST_BYTES:
                        raise OperationError(f"cannot fetch {url}: it is larger than any tile")
                    if self._progress and file_name:
                        self._progress(file_name.partition(".")[0], len(content), size)
        except HTTPError as error:
            error.close()
            # A server that will not list a folder may still give its files.
            if error.code in (404, 410) or (error.code == 403 and not file_name):
                return None
            raise OperationError(f"cannot fetch {url}: HTTP {error.code} {error.reason}") from error
        except (OSError, HTTPException, ValueError) as error:
            cause = error.reason if isinstance(error, URLError) else error
            cause = getattr(cause, "strerror", None) or cause
            raise OperationError(f"cannot fetch {url}: {cause}") from error
        if size is not None and len(content) < size:
            raise OperationError(
                f"cannot fetch {url}: it broke off after {len(content):,} of {size:,} bytes"
            )
        return bytes(content)
