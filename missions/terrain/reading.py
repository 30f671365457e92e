"""Reading the ground of one window from a file, or from a folder of them."""

import math
import os
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from missions.errors import InputError
from missions.frame import Floats, Located
from missions.terrain import srtm
from missions.terrain.cache import cache_folder
from missions.terrain.ground import Ground, Spot, lacks, no_ground
from missions.terrain.resampling import (
    FINE_M,
    Grid,
    grid_for,
    is_on,
    lay,
    part_within,
    pixel_m,
    standing_m,
)
from missions.terrain.sheet import Sheet, Window
from missions.text import name_some

TIFF_SUFFIXES = (".tif", ".tiff", ".geotiff", ".gtif")
SUFFIXES = (*srtm.SUFFIXES, *TIFF_SUFFIXES)
_DEEPEST = 3
_SAME_DATUM_M = 5.0


def read_ground(path: Path, window: Window, stands: Sequence[Located]) -> Ground:
    """The ground of the window. `stands` are where the aircraft is on it, home first."""
    try:
        name = path.absolute().name if path.name != ".." else path.resolve().name
        name = "the terrain cache" if path == cache_folder() else name
        sheets, lacking, faults, warnings = _sheets(path, window)
        if not sheets:
            cause = lacks(lacking) if lacking else "it lies elsewhere"
            raise faults[0] if faults else no_ground(name, "home", stands[0], cause)
        surveys = _surveys(sheets)
        grid = grid_for(surveys[0][0], window)
        is_raised = not all(is_on(sheet, grid) for sheet in sheets)
        has_spots = is_raised or max(pixel_m(surveys[0][0])) < FINE_M
        measured = stands if has_spots or len(surveys) > 1 else ()
        posts, elevations = _join(surveys, grid, measured, warnings)
    except OSError as error:
        raise InputError(f"cannot read {error.filename or path}: {error.strerror}") from error
    if is_raised:
        posts = np.ceil(posts * 10 - 1e-3) / 10  # Decimetres pack into half the room.
    spots = (Spot(at.lat, at.lon, round(m, 2)) for at, m in zip(stands, elevations, strict=False))
    warnings += [f"Left out of the terrain: {fault}." for fault in faults[:3]]
    ground = replace(
        Ground.of(name, (grid.south, grid.west), (grid.lat_step, grid.lon_step), posts),
        spots=tuple(spot for spot in spots if has_spots and not math.isnan(spot.elevation_m)),
        lacking=tuple(lacking),
        warnings=tuple(warnings),
    )
    if math.isnan(elevations[0] if has_spots else ground.standing_m(stands[0])):
        gap = ground.gap("home", stands[0])
        raise InputError(gap.message + f". Also, {faults[0]}") if faults else gap
    return ground


def terrain_files(path: Path) -> list[Path]:
    """The file itself, or the models in the folder and below it. There is at least one."""
    if not os.path.exists(path):  # noqa: PTH110
        raise InputError(f"there is no file or folder {path}")
    if path.is_dir():
        if files := list(_walk(path, _DEEPEST)):
            return files
        raise InputError(f"{path} holds no terrain: no .hgt, .hgt.zip or .tif file")
    if not (path.is_file() and path.name.lower().endswith(SUFFIXES)):
        raise InputError(f"{path.name} is not terrain: give a .hgt, .hgt.zip or .tif, or a folder")
    return [path]


def _walk(folder: Path, depth: int) -> Iterator[Path]:
    try:
        entries = sorted(os.scandir(folder), key=lambda entry: entry.name)
    except OSError:
        return
    for entry in entries:
        if entry.name.startswith(".") and entry.name != ".tilecache":
            continue
        if entry.is_dir() and depth:
            yield from _walk(Path(entry), depth - 1)
        elif entry.name.lower().endswith(SUFFIXES) and entry.is_file():
            yield Path(entry)


def _sheets(
    path: Path, window: Window
) -> tuple[list[Sheet], list[str], list[InputError], list[str]]:
    """The sheets that touch the window, the tiles that are lacking, bad files, and warnings."""
    files, wanted = terrain_files(path), srtm.tiles_of(window)
    tiles = [file for file in files if file.name.lower().endswith(srtm.SUFFIXES)]
    sheets: list[Sheet] = []
    faults: list[InputError] = []
    warnings: list[str] = []
    found: set[tuple[str | None, tuple[int, int]]] = set()
    # Mission Planner keeps each tile beside its zip, and may leave either one empty.
    for file in sorted(tiles, key=lambda file: file.suffix.lower() == ".zip"):
        if (name := srtm.tile_named(file.name)) in wanted or (name is None and file == path):
            try:
                tile = srtm.SrtmTile(file)
            except InputError as error:
                faults.append(error)
                continue
            sheets += [tile] * ((name, tile.shape) not in found)
            found.add((name, tile.shape))
    lacking = [name for name in wanted if name not in dict(found)] if tiles else []
    if not lacking and sheets:
        faults.clear()
    if rasters := [file for file in files if file.name.lower().endswith(TIFF_SUFFIXES)]:
        sheets += _rasters(rasters, window, faults, warnings, alone=not tiles)
    return sheets, lacking, faults, warnings


def _rasters(
    files: Sequence[Path],
    window: Window,
    faults: list[InputError],
    warnings: list[str],
    alone: bool,
) -> list[Sheet]:
    from missions.terrain.geotiff import GeoTiff, NotHeights

    rasters, pictures = [], []
    for file in files:
        try:
            rasters.append(GeoTiff(file))
        except NotHeights as error:
            pictures.append(error)
        except InputError as error:
            faults.append(error)
    # A survey's folder holds its orthophoto too, which is no fault.
    faults += pictures if alone and not rasters else []
    near = [raster for raster in rasters if part_within(raster, window)]
    warnings += [doubt for raster in near for doubt in raster.doubts()][:2]
    return list(near)


def _surveys(sheets: Sequence[Sheet]) -> list[list[Sheet]]:
    """Sheets that belong together, the finest first."""
    groups: dict[Hashable, list[Sheet]] = defaultdict(list)
    for sheet in sheets:
        groups[sheet.datum, sheet.shape if isinstance(sheet, srtm.SrtmTile) else ()].append(sheet)
    return sorted(groups.values(), key=lambda group: math.prod(pixel_m(group[0])))


def _join(
    surveys: Sequence[Sequence[Sheet]], grid: Grid, stands: Sequence[Located], warnings: list[str]
) -> tuple[Floats, list[float]]:
    """The posts, and the elevation of each stand. A survey fills only what finer ones left."""
    posts, standing = np.full(grid.shape, np.nan), np.full(len(stands), np.nan)
    first: Sheet | None = None
    for survey in surveys:
        if not np.isnan(posts).any():
            break
        more = lay(survey, grid)
        if not (np.isnan(posts) & ~np.isnan(more)).any():
            continue
        here = np.array([np.fmin.reduce([standing_m(s, at) for s in survey]) for at in stands])
        first = first or survey[0]
        if survey[0].datum != first.datum:
            both = name_some([first.name, survey[0].name])
            gaps = (posts - more)[~np.isnan(posts - more)]
            step_m = float(np.median(gaps)) if len(gaps) else 0.0
            # The step may be of datum, or of trees. Raising all but home's model is safe for both.
            has_home = not np.isnan(standing[:1]).any()
            if step_m > _SAME_DATUM_M and (has_home or np.isnan(here[0])):
                more, here = more + step_m, here + step_m
            elif step_m < -_SAME_DATUM_M and not has_home:
                posts, standing = posts - step_m, standing - step_m
            if not len(gaps):
                warnings.append(f"{both} do not overlap, so they may differ in vertical datum.")
            elif abs(step_m) > _SAME_DATUM_M:
                warnings.append(
                    f"{both} differ by {abs(step_m):.0f} m where they overlap, as two vertical "
                    "datums would. Away from home's model the higher reading was taken, so the "
                    "flight may be that much higher there."
                )
        posts = np.where(np.isnan(posts), more, posts)
        standing = np.where(np.isnan(standing), here, standing)
    return posts, standing.tolist()
