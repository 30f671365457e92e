"""A GeoTIFF of heights, in any coordinate system and unit. Importing this brings GDAL."""

import math
import warnings
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from pyproj import CRS, Transformer, network
from pyproj.exceptions import ProjError
from rasterio.enums import ColorInterp, MaskFlags
from rasterio.errors import CRSError, NotGeoreferencedWarning, RasterioError

from missions.errors import InputError
from missions.frame import Floats
from missions.terrain.ground import east_of
from missions.terrain.sheet import PixelReader, without_voids
from missions.units import LENGTHS_M

_GDAL = {
    "GDAL_CACHEMAX": 32_000_000,
    "GTIFF_REPORT_COMPD_CS": True,
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",  # Not even for a file beside it that names a URL.
}
_GPS_RADIUS_M, _PLACED_TO_M = 6_378_137.0, 4.0
_MOST_BLOCK_BYTES = 150_000_000
_SURVEY_FEET = ("ussurveyfoot", "ussurveyfeet", "usft", "ftus", "footus", "usfoot", "usfeet")
_UNITS_M = (
    LENGTHS_M
    | dict.fromkeys(_SURVEY_FEET, 1200 / 3937)
    | {
        **dict.fromkeys(("internationalfoot", "internationalfeet", "footintl"), 0.3048),
        **dict.fromkeys(("centimetre", "centimetres", "centimeter", "centimeters"), 0.01),
        **dict.fromkeys(("mm", "millimetre", "millimetres", "millimeter", "millimeters"), 0.001),
        **dict.fromkeys(("dm", "decimetre", "decimetres", "decimeter", "decimeters"), 0.1),
    }
)
_FILLERS = (-999, -9999, -32767, -32768)
_COLOURS = {ColorInterp.red, ColorInterp.green, ColorInterp.blue, ColorInterp.palette}


class NotHeights(InputError):
    """The raster is a picture."""


@contextmanager
def open_geotiff(path: Path) -> Iterator[Any]:
    """The dataset. Only the TIFF driver may open it, so it cannot lead to a URL as a VRT can."""
    try:
        with rasterio.Env(**_GDAL):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", NotGeoreferencedWarning)
                dataset = rasterio.open(path.resolve(), driver="GTiff")
            with dataset:
                yield dataset
    except (RasterioError, CRSError) as error:
        cause = str(error.__cause__ or error).replace(str(path.resolve()), path.name)
        raise InputError(f"{path.name} is not a readable GeoTIFF: {cause}") from error


class GeoTiff:
    """A GeoTIFF as a sheet."""

    def __init__(self, path: Path) -> None:
        self.path, self.name = path, path.name
        with open_geotiff(path) as dataset:
            _require_heights(dataset, self.name)
            if not dataset.crs or dataset.transform.is_identity or dataset.transform.is_degenerate:
                raise InputError(
                    f"{self.name} does not say where it is: it has no coordinate system or no "
                    "position. Assign them in a GIS, and export it again"
                )
            self.shape, self.block = dataset.shape, dataset.block_shapes[0]
            # GDAL has already moved a pixel-is-point grid by half a pixel.
            self._to_map, self._to_pixel = dataset.transform[:6], (~dataset.transform)[:6]
            self._wkt, self._unit = dataset.crs.to_wkt(version="WKT2_2019"), dataset.units[0]
            self._scale, self._offset = dataset.scales[0], dataset.offsets[0]
            self._block_bytes = math.prod(self.block) * np.dtype(dataset.dtypes[0]).itemsize
            self.datum: Hashable = (self._wkt, self._unit, f"{dataset.res[0]:.2g}")
        try:
            self._crs, self._to_degrees = _system(self._wkt)
        except ProjError as error:
            raise InputError(
                f"{self.name} is in a coordinate system that cannot be tied to GPS: "
                f"{CRS(self._wkt).name!r}. Export it in one that has an EPSG code"
            ) from error

    def degrees(self, rows: Floats, columns: Floats) -> tuple[Floats, Floats]:
        lons, lats = self._to_degrees.transform(*_affine(self._to_map, columns + 0.5, rows + 0.5))
        return np.asarray(lats), np.asarray(lons)

    def pixels(self, lats: Floats, lons: Floats) -> tuple[Floats, Floats]:
        x, y = map(np.asarray, self._to_degrees.transform(lons, lats, direction="INVERSE"))
        with np.errstate(invalid="ignore"):
            if self._crs.is_geographic:
                # Its longitudes may run from 0 to 360, or on past 180.
                middle = self._to_map[2] + self._to_map[0] * self.shape[1] / 2
                x = middle + east_of(middle, x)
            columns, rows = _affine(self._to_pixel, x, y)
        return rows - 0.5, columns - 0.5

    def doubts(self) -> Iterator[str]:
        """What was taken for granted about its unit and its place, where that may be wrong."""
        if not (self._unit or self._upward_m or self._plane_m == 1):
            yield (
                f"{self.name} does not state the unit of its heights. They were read in that of "
                f"its grid, {self._crs.axis_info[0].unit_name}: check the elevation of home."
            )
        self.degrees(np.array([self.shape[0] / 2]), np.array([self.shape[1] / 2]))
        try:
            accuracy_m = self._to_degrees.get_last_used_operation().accuracy
        except ProjError:
            accuracy_m = self._to_degrees.accuracy
        ellipsoid = self._crs.ellipsoid
        is_modern = ellipsoid and abs(ellipsoid.semi_major_metre - _GPS_RADIUS_M) < 1
        if accuracy_m > _PLACED_TO_M or (accuracy_m < 0 and not is_modern):
            amount = f"{accuracy_m:g} m" if accuracy_m > 0 else "hundreds of metres"
            yield (
                f"{self.name} may lie {amount} from where GPS would put it, as no better shift "
                f"from {self._crs.name} to WGS 84 is at hand."
            )

    @contextmanager
    def opened(self) -> Iterator[PixelReader]:
        if self._block_bytes > _MOST_BLOCK_BYTES:
            raise InputError(
                f"{self.name} is stored in one piece of {self._block_bytes / 1e6:,.0f} MB, so no "
                "part of it can be read alone. Export it tiled"
            )
        with open_geotiff(self.path) as dataset:
            yield partial(self._read, dataset, self._metres_per_unit())

    def _read(self, dataset: Any, unit_m: float, rows: slice, columns: slice) -> Floats:
        # At full size, since overviews are averages.
        window = ((rows.start, rows.stop), (columns.start, columns.stop))
        values = dataset.read(1, window=window, out_dtype="float32")
        with np.errstate(over="ignore", invalid="ignore"):
            if dataset.nodata is not None:
                values[values == np.float32(dataset.nodata)] = np.nan
            if MaskFlags.per_dataset in dataset.mask_flag_enums[0]:
                values[dataset.read_masks(1, window=window) == 0] = np.nan
            elif dataset.count == 2 and dataset.colorinterp[1] == ColorInterp.alpha:
                values[dataset.read(2, window=window) == 0] = np.nan
            if (self._scale * unit_m, self._offset) != (1, 0):
                # Once scaled, these could pass for ground.
                values[np.isin(values, _FILLERS)] = np.nan
                values *= self._scale * unit_m
                values += self._offset * unit_m
        return without_voids(values)

    @property
    def _upward_m(self) -> float | None:
        """Metres up for each unit of the system's vertical axis, if it has one."""
        signs = {"up": 1, "down": -1}
        axes = (axis for axis in self._crs.axis_info if axis.direction in signs)
        return next((signs[axis.direction] * axis.unit_conversion_factor for axis in axes), None)

    @property
    def _plane_m(self) -> float:
        return self._crs.axis_info[0].unit_conversion_factor if self._crs.is_projected else 1.0

    def _metres_per_unit(self) -> float:
        upward_m = self._upward_m
        if not self._unit:
            return upward_m or self._plane_m
        band_m = _UNITS_M.get("".join(filter(str.isalpha, self._unit.lower())))
        if upward_m and (self._unit == self._crs.axis_info[-1].unit_name or not band_m):
            return upward_m
        if not band_m:
            raise InputError(
                f"{self.name} gives its heights in an unknown unit, {self._unit!r}. Set the "
                "band's unit to metre, foot or US survey foot"
            )
        if upward_m and not math.isclose(band_m, abs(upward_m), rel_tol=1e-4):
            raise InputError(
                f"{self.name} gives two units for its heights: {self._unit!r} for the band, and "
                f"{self._crs.axis_info[-1].unit_name!r} in its coordinate system"
            )
        return upward_m or band_m


def _require_heights(dataset: Any, name: str) -> None:
    kind = dataset.dtypes[0]
    is_plain_bytes = kind == "uint8" and dataset.scales[0] == 1 and not dataset.units[0]
    if (
        _COLOURS & set(dataset.colorinterp)
        or dataset.count > 2
        or is_plain_bytes
        or "complex" in kind
    ):
        bands = f"{dataset.count} band{'s' * (dataset.count > 1)} of {kind}"
        raise NotHeights(
            f"{name} is a picture, such as an orthophoto or a hillshade ({bands}), and not a "
            "model of heights. Give the survey's DSM or DEM"
        )


@lru_cache(maxsize=16)
def _system(wkt: str) -> tuple[CRS, Transformer]:
    """The system, and the way from it to WGS 84 with no grid that would have to be fetched."""
    network.set_network_enabled(False)
    crs = CRS(wkt)
    return crs, Transformer.from_crs(crs.to_2d(), "EPSG:4326", always_xy=True)


def _affine(terms: tuple[float, ...], x: Floats, y: Floats) -> tuple[Floats, Floats]:
    a, b, c, d, e, f = terms
    return a * x + b * y + c, d * x + e * y + f
