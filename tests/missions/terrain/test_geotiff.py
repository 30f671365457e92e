"""GeoTIFFs in any system and unit, and how a fine one is thinned."""

import numpy as np
import pytest
import rasterio
from pyproj import Transformer

from missions.errors import InputError
from missions.frame import LocalFrame
from missions.terrain.local import LocalGround
from tests.missions.terrain.samples import HOME, around, errors_m, write_raster, zipped_tile

FOOT, SURVEY_FOOT = 0.3048, 1200 / 3937
IN_FEET = "+proj=tmerc +lon_0=8 +datum=WGS84 +units=us-ft"


@pytest.fixture
def raster(tmp_path):
    return lambda name="model.tif", **how: write_raster(tmp_path / name, **how)


def with_block(value, rows=slice(60, 80), columns=slice(120, 140)):
    def edit(values):
        values[rows, columns] = value
        return values

    return edit


@pytest.mark.parametrize(
    "how",
    [
        {},
        {"crs": "EPSG:2056", "turn": 45},
        {"crs": "EPSG:3857", "pixel": 30},
        {"crs": "EPSG:4326", "pixel": 1 / 3600},
        {"crs": "EPSG:4326", "pixel": 1 / 3600, "tags": {"AREA_OR_POINT": "Point"}},
        {"units": "ft", "edit": lambda m: m / FOOT},
        {"units": "US survey foot", "edit": lambda m: m / SURVEY_FOOT},
        {"stated": "EPSG:32632+6360", "edit": lambda m: m / SURVEY_FOOT},
        {"crs": IN_FEET, "pixel": 6, "units": "metre"},
        {"dtype": "int16", "scales": 0.01, "offsets": 3000, "edit": lambda m: (m - 3000) * 100},
    ],
    ids=lambda how: " ".join(str(value) for value in how.values() if not callable(value)),
)
def test_any_system_and_unit_gives_the_same_ground(raster, how):
    ground = around(raster(**how))
    errors = errors_m(ground)
    assert errors.min() > -0.02 and errors.max() < 0.3
    assert ground.standing_m(HOME) == pytest.approx(3000, abs=0.06)
    assert not ground.warnings


def test_heights_with_no_unit_on_a_grid_in_feet_are_feet_and_the_plan_says_so(raster):
    ground = around(raster(crs=IN_FEET, pixel=6, edit=lambda m: m / SURVEY_FOOT))
    assert abs(errors_m(ground)).max() < 0.3
    assert "does not state the unit" in ground.warnings[0]


@pytest.mark.parametrize(
    "how",
    [
        {"nodata": 99, "edit": with_block(99)},
        {"edit": with_block(0)},
        {"edit": with_block(np.nan)},
        {"edit": with_block(-9999)},
        {"edit": with_block(3.4e38)},
        {"dtype": "int16", "scales": 0.01, "offsets": 3000, "edit": with_block(-32768)},
        {"mask": with_block(False)(np.ones((200, 200), bool))},
    ],
)
@pytest.mark.parametrize("pixel", [0.5, 2])
def test_a_void_is_never_ground(raster, how, pixel):
    local = LocalGround(around(raster(pixel=pixel, **how)), LocalFrame(HOME), HOME)
    void, beside = pixel * np.array([30 + 30j]), pixel * np.array([-30 + 30j])
    assert np.isnan(local.at(void)) and np.isfinite(local.at(beside))
    with pytest.raises(InputError, match=r"no ground under the route .* void"):
        local.require(np.append(beside, void), 3, "the route")


def test_zero_is_the_sea_where_the_land_comes_down_to_it(raster):
    ground = around(raster(edit=lambda m: np.maximum(m - 3000, 0)))
    assert ground.posts.min() == 0 and ground.posts.max() > 2


@pytest.mark.parametrize("filler", [-1, -99, -499.5])
def test_an_undeclared_negative_filler_is_a_void_and_not_a_pit(raster, filler):
    def edit(values):
        values[70:80, 120:130] = filler
        return values

    posts = around(raster(edit=edit)).posts
    assert np.isnan(posts).any() and np.nanmin(posts) > 2900


def test_land_below_the_sea_is_ground(raster):
    posts = around(raster(edit=lambda m: m - 3400)).posts
    assert -450 < posts.min() < posts.max() < -350


def test_an_old_datum_with_no_known_shift_gets_a_warning(raster):
    ground = around(raster(crs="+proj=tmerc +lon_0=9 +ellps=bessel"))
    assert "may lie hundreds of metres" in ground.warnings[0]
    assert not around(raster(crs="+proj=tmerc +lon_0=9 +ellps=GRS80")).warnings


@pytest.mark.parametrize(("pixel", "turn"), [(0.1, 0), (0.25, 45), (0.6, 20), (1, 0), (10, 30)])
def test_every_mast_keeps_its_height_and_home_is_not_raised_by_the_tree_beside_it(
    raster, pixel, turn
):
    masts = np.random.default_rng(2).integers(5, 195, (2, 25))

    def edit(values):
        values[:] = 100
        values[tuple(masts)], values[95:105, 101:110] = 140, 125
        return values

    path = raster(pixel=pixel, turn=turn, edit=edit)
    with rasterio.open(path, "r+") as dataset:
        dataset.build_overviews([2, 4], rasterio.enums.Resampling.average)
        to_degrees = Transformer.from_crs(dataset.crs, "EPSG:4326", always_xy=True)
        lons, lats = to_degrees.transform(*dataset.xy(*masts))
    ground = around(path, 150 * pixel)
    heights = ground.elevations_m(lats, lons)
    assert np.isfinite(heights).sum() > 15 and np.nanmin(heights) >= 140
    assert ground.standing_m(HOME) == 100


@pytest.mark.parametrize("pixel", [0.5, 3])
def test_the_tiles_of_a_survey_join_and_its_orthophoto_is_passed_over(raster, tmp_path, pixel):
    raster("west.tif", pixel=pixel, shift=-100)
    raster("east.TIFF", pixel=pixel, shift=100)
    raster("ortho.tif", count=3, dtype="uint8", edit=np.zeros_like)
    ground = around(tmp_path, 80 * pixel)
    assert abs(errors_m(ground, 80 * pixel)).max() < 0.3 and not ground.warnings


@pytest.mark.parametrize(
    ("datum_m", "shift", "least_m", "most_m"),
    [(0, 0, 0, 0), (47, 0, 0, 0), (-47, 0, 0, 47), (-47, 150, 0, 0), (47, 150, 0, 47)],
)
def test_two_vertical_datums_never_lower_the_flight(
    raster, tmp_path, datum_m, shift, least_m, most_m
):
    raster(shift=shift, edit=lambda m: m + datum_m)
    (tmp_path / "N47E008.hgt.zip").write_bytes(zipped_tile())
    ground = around(tmp_path, 400)
    errors = errors_m(ground, 400) - (ground.standing_m(HOME) - 3000)
    assert (errors.min(), errors.max()) == pytest.approx((least_m, most_m), abs=0.3)
    assert ["differ by 47 m" in warning for warning in ground.warnings] == [True] * bool(datum_m)


@pytest.mark.parametrize(
    ("how", "cause"),
    [
        ({"count": 3, "dtype": "uint8", "edit": np.zeros_like}, "model.tif is a picture"),
        ({"stated": None}, "no coordinate system"),
        ({"stated": 'LOCAL_CS["Site grid",UNIT["metre",1]]'}, "cannot be tied to GPS: 'Site grid'"),
        ({"units": "hPa"}, "unknown unit, 'hPa'"),
        ({"stated": "EPSG:32632+6360", "units": "m"}, "two units"),
        ({"stated": "EPSG:32633"}, "under home .* lies elsewhere"),
    ],
)
def test_a_raster_that_cannot_be_trusted_is_refused(raster, how, cause):
    with pytest.raises(InputError, match=cause):
        around(raster(**how))


def test_a_cut_off_file_and_a_vrt_under_another_name_are_refused(raster, tmp_path):
    path = raster()
    (tmp_path / "vrt.tif").write_text(
        '<VRTDataset rasterXSize="200" rasterYSize="200"><VRTRasterBand dataType="Float32" '
        f'band="1"><SimpleSource><SourceFilename>{path}</SourceFilename></SimpleSource>'
        "</VRTRasterBand></VRTDataset>"
    )
    (tmp_path / "cut.tif").write_bytes(path.read_bytes()[:50_000])
    for name in ("vrt.tif", "cut.tif"):
        with pytest.raises(InputError, match=f"{name} is not a readable GeoTIFF"):
            around(tmp_path / name)
