"""Elevation files of an even slope, whose height is known everywhere."""

import io
import zipfile
from functools import cache

import numpy as np
from pyproj import Transformer

from missions.target import LatLon
from missions.terrain.ground import east_of
from missions.terrain.reading import read_ground
from missions.terrain.sheet import Window
from missions.terrain.srtm import tile_at

HOME = LatLon(47.4, 8.5)


def slope_m(lats, lons, home=HOME):
    """A whole metre for each 3 arc seconds north and east."""
    return 3000 + 1200 * (lats - home.lat + east_of(home.lon, np.asarray(lons)))


def tile(south, west, side=1201, home=HOME):
    lats, lons = np.linspace(south + 1, south, side), np.linspace(west, west + 1, side)
    return np.rint(slope_m(lats[:, None], lons, home)).astype(">i2")


def zipped(name, content):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as zip_:
        zip_.writestr(name, bytes(content))
    return file.getvalue()


@cache
def zipped_tile(south=47, west=8):
    return zipped(f"{tile_at(south, west)}.hgt", tile(south, west).tobytes())


def write_raster(path, crs="EPSG:32632", pixel=2.0, side=200, turn=0, shift=0, edit=None, **more):
    """A square round HOME. `edit` changes the values, and `more` is the file's profile."""
    import rasterio
    from affine import Affine

    to_map = Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    place = Affine.translation(*to_map.transform(HOME.lon, HOME.lat)) @ Affine.rotation(turn)
    place @= Affine.scale(pixel, -pixel) @ Affine.translation(shift - side / 2, -side / 2)
    columns, rows = np.meshgrid(np.arange(side) + 0.5, np.arange(side) + 0.5)
    lons, lats = to_map.transform(*(place @ (columns, rows)), direction="INVERSE")
    values = slope_m(lats, lons)
    values = edit(values) if edit else values
    after = {key: more.pop(key) for key in ("units", "scales", "offsets") if key in more}
    tags, mask = more.pop("tags", {}), more.pop("mask", None)
    profile = {"crs": more.pop("stated", crs), "dtype": "float32", "count": 1} | more
    with rasterio.open(path, "w", "GTiff", side, side, transform=place, **profile) as dataset:
        dataset.update_tags(**tags)
        dataset.write(values.astype(profile["dtype"]), 1)
        if mask is not None:
            dataset.write_mask(mask)
        for key, value in after.items():
            setattr(dataset, key, (value,))
    return path


def around(path, radius_m=100, home=HOME):
    return read_ground(path, Window.about(home, radius_m), [home])


def errors_m(ground, radius_m=100, home=HOME):
    """Of the ground that was read, at seeded places."""
    window, random = Window.about(home, radius_m), np.random.default_rng(1)
    lats = random.uniform(window.south, window.north, 500)
    lons = east_of(0, random.uniform(window.west, window.east, 500))
    return ground.elevations_m(lats, lons) - slope_m(lats, lons, home)
