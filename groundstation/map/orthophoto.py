"""The part of an operator's GeoTIFF orthophoto that lies round a field. It brings GDAL."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError
from rasterio.enums import ColorInterp, Resampling
from rasterio.transform import Affine, from_bounds
from rasterio.warp import reproject
from rasterio.windows import Window

from groundstation.map.picture import Picture, encoded
from missions.errors import InputError
from missions.frame import Floats, distance_m
from missions.plan import Plan
from missions.target import LatLon
from missions.terrain.geotiff import open_geotiff
from missions.terrain.ground import east_of

LONGEST_SIDE_PX = 3000

_MARGIN_M, _MARGIN_SHARE = 40.0, 0.25
_GRID = np.stack(np.meshgrid(*[np.linspace(0, 1, 9)] * 2)).reshape(2, -1)
_RGB = (ColorInterp.red, ColorInterp.green, ColorInterp.blue)
_STRETCH_PERCENTILES = (0.5, 99.5)


def read_orthophoto(path: Path, plan: Plan) -> Picture:
    if not path.is_file():
        raise InputError(f"there is no GeoTIFF file at {path}")
    start = plan.request.start
    # Its rows and columns lie as the web map's do, and it has no seam near the field.
    chart = CRS(proj="merc", datum="WGS84", lon_0=start.lon)
    to_chart = Transformer.from_crs("EPSG:4326", chart, always_xy=True)
    places = [*plan.path, *plan.predicted_track]
    field = np.array(to_chart.transform(*np.transpose([(p.lon, p.lat) for p in places])))
    low, high = field.min(axis=1), field.max(axis=1)
    margin = _MARGIN_SHARE * (high - low).max() + _MARGIN_M / math.cos(math.radians(start.lat))

    with open_geotiff(path) as dataset:
        photo = _Placed(dataset, path.name, chart)
        pixels = photo.pixels(_spread(low - margin, high + margin))
        first = np.floor(pixels.min(axis=1)).clip(0, dataset.shape[::-1])
        last = np.ceil(pixels.max(axis=1)).clip(0, dataset.shape[::-1])
        if not (np.isfinite(pixels).all() and (last > first).all()):
            raise photo.elsewhere(start)
        size = np.ceil((last - first) * min(1, LONGEST_SIDE_PX / (last - first).max())).astype(int)
        window = Window(*first.astype(int).tolist(), *(last - first).astype(int).tolist())
        bands = _rgba(dataset, window, (int(size[1]), int(size[0])))
        thinning = np.vstack([np.column_stack([np.diag((last - first) / size), first]), [0, 0, 1]])

        outline = photo.points(_spread(first, last))
        pixel = np.ptp(outline, axis=1).max() / size.max()
        low = np.maximum(low - margin, outline.min(axis=1))
        high = np.minimum(high + margin, outline.max(axis=1))
        columns, rows = np.ceil((high - low) / pixel).clip(1, LONGEST_SIDE_PX).astype(int).tolist()
        rgba = np.zeros((4, rows, columns), np.uint8)
        reproject(
            bands,
            rgba,
            src_transform=Affine(*(photo.placing @ thinning)[:2].ravel()),
            src_crs=dataset.crs,
            dst_transform=from_bounds(*low, *high, columns, rows),
            dst_crs=chart.to_wkt(),
            resampling=Resampling.bilinear,
        )
        if (high <= low).any() or not rgba[3].any():
            raise InputError(f"{path.name} does not cover the field: it is blank there")
    lons, lats = to_chart.transform([low[0], high[0]], [low[1], high[1]], direction="INVERSE")
    west, east = (start.lon + east_of(start.lon, np.array(lons))).tolist()
    picture = encoded(np.ascontiguousarray(rgba.transpose(1, 2, 0)))
    return Picture(path.name, float(lats[0]), west, float(lats[1]), east, picture)


class _Placed:
    """The way between a raster's pixels and the chart. Points are a row of x and a row of y."""

    def __init__(self, dataset: Any, name: str, chart: CRS) -> None:
        self._dataset, self._name, self._chart = dataset, name, chart
        if not dataset.crs or dataset.transform.is_identity or dataset.transform.is_degenerate:
            raise InputError(
                f"{name} does not say where it is: it has no coordinate system or no position. "
                "Assign them in a GIS, and export it again"
            )
        self.placing = np.reshape([*dataset.transform[:6], 0, 0, 1], (3, 3))
        crs = CRS(dataset.crs.to_wkt())
        try:
            self._to_chart = Transformer.from_crs(crs.to_2d(), chart, always_xy=True)
        except ProjError as error:
            raise InputError(
                f"{name} is in a coordinate system that cannot be tied to GPS: {crs.name!r}"
            ) from error

    def pixels(self, points: Floats) -> Floats:
        with np.errstate(invalid="ignore"):
            x, y = self._to_chart.transform(points[0], points[1], direction="INVERSE")
            if self._dataset.crs.is_geographic:  # Its longitudes may run on past 180.
                x = self._dataset.bounds.left + east_of(self._dataset.bounds.left, x)
            return np.linalg.inv(self.placing)[:2] @ [x, y, np.ones(len(x))]

    def points(self, pixels: Floats) -> Floats:
        x, y = self.placing[:2] @ [*pixels, np.ones(pixels.shape[1])]
        return np.array(self._to_chart.transform(x, y))

    def elsewhere(self, start: LatLon) -> InputError:
        middle = self.points(np.array(self._dataset.shape[::-1])[:, None] / 2)[:, 0]
        lon, lat = Transformer.from_crs(self._chart, "EPSG:4326", always_xy=True).transform(*middle)
        where = ""
        if math.isfinite(lat + lon):
            away_km = distance_m(start, LatLon(lat, lon)) / 1000
            where = f": its middle is {away_km:,.1f} km from the start, at {lat:.4f}, {lon:.4f}"
        return InputError(f"{self._name} does not cover the field{where}")


def _spread(low: Floats, high: Floats) -> Floats:
    """Points all over a rectangle, whose edges another projection may bend."""
    return low[:, None] + _GRID * (high - low)[:, None]


def _rgba(dataset: Any, window: Window, shape: tuple[int, int]) -> NDArray[np.uint8]:
    """Four bands of 8 bits. GDAL thins as it reads, from an overview if the file has one."""
    kinds = dataset.colorinterp
    if "complex" in dataset.dtypes[0]:
        raise InputError(f"{Path(dataset.name).name} holds complex numbers, and not a picture")
    if set(_RGB) <= set(kinds):
        indices = [kinds.index(colour) + 1 for colour in _RGB]
    else:
        indices = [1, 2, 3] if dataset.count >= 3 else [1]
    by_table = kinds[0] == ColorInterp.palette
    how = Resampling.nearest if by_table else Resampling.average
    values = dataset.read(indices, window=window, out_shape=shape, resampling=how)
    # A pixel is blank only where all its colours are: pure red has no green.
    shown = dataset.read_masks(indices, window=window, out_shape=shape).any(axis=0)
    if ColorInterp.alpha in kinds:
        shown &= (
            dataset.read(kinds.index(ColorInterp.alpha) + 1, window=window, out_shape=shape) > 0
        )
    shown &= np.isfinite(values).all(axis=0)
    rgba = np.zeros((4, *shape), np.uint8)
    if by_table:
        table = np.array([colour[:3] for _, colour in sorted(dataset.colormap(1).items())])
        rgba[:3] = table.astype(np.uint8).T[:, values[0].clip(0, len(table) - 1)]
    elif values.dtype == np.uint8:
        rgba[:3] = values
    elif shown.any():
        # Sensors fill 10, 12 or 14 of their 16 bits, so the range is taken from the picture.
        dark, light = np.percentile(values[:, shown], _STRETCH_PERCENTILES).tolist()
        scaled = (np.where(shown, values, dark).astype(np.float32) - dark) / ((light - dark) or 1)
        rgba[:3] = (255 * scaled).clip(0, 255)
    rgba[3] = 255 * shown
    return rgba
