import base64
import io

import numpy as np
import pytest
import rasterio
from PIL import Image
from pyproj import Transformer
from rasterio.transform import Affine, from_bounds

import groundstation as gs
from groundstation.folder import save_flight_map
from groundstation.map import orthophoto
from missions.frame import LocalFrame
from missions.target import LatLon
from tests.groundstation.map.samples import START, circle_plan, circle_report
from tests.groundstation.map.test_page import drawing

SPOT = (20, 40)
AROUND = (4, 4), (-4, -4), (8, 0), (-8, 0), (0, 8), (0, -8)


def write_photo(path, crs="EPSG:32632", start=START, reach_m=300, kind="rgb", turned=0):
    """Dark, with a bright square of 12 m at SPOT, and blank beyond 30 m west of the start."""
    frame, to_map = LocalFrame(start), Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    corners = [frame.place(side * reach_m, side * reach_m) for side in (-1, 1)]
    (west, south), (east, north) = (to_map.transform(at.lon, at.lat) for at in corners)
    transform = from_bounds(west, south, east, north, 400, 400) * Affine.rotation(
        turned, (200, 200)
    )
    lons, lats = to_map.transform(
        *(transform * tuple(np.mgrid[:400, :400][::-1] + 0.5)), direction="INVERSE"
    )
    x, y = frame.point(lats, lons)
    grey, shown = np.where(np.maximum(abs(x - SPOT[0]), abs(y - SPOT[1])) < 6, 250, 40), x > -30
    count, dtype, scale, options = {
        "rgb": (3, "uint8", 1, {"nodata": 0}),
        "rgba": (4, "uint8", 1, {"photometric": "RGB", "alpha": "YES"}),
        "grey": (1, "uint8", 1, {"nodata": 0}),
        "16-bit": (3, "uint16", 16, {"nodata": 0}),
        "float": (1, "float32", 0.001, {"nodata": 0}),
    }[kind]
    bands = np.array([*[grey * scale * shown] * 3, 255 * shown][:count], dtype)
    with rasterio.open(
        path, "w", "GTiff", 400, 400, count, crs, transform, dtype, **options
    ) as file:
        file.write(bands)
    return path


def pixel(picture, east, north, start=START):
    rgba = np.array(Image.open(io.BytesIO(base64.b64decode(picture.webp))).convert("RGBA"))
    at = LocalFrame(start).place(east, north)
    row = (picture.north - at.lat) / (picture.north - picture.south) * rgba.shape[0]
    column = (at.lon - picture.west) % 360 / (picture.east - picture.west) * rgba.shape[1]
    return rgba[int(row), int(column)]


@pytest.mark.parametrize(
    "options",
    [
        *({"kind": kind} for kind in ("rgb", "rgba", "grey", "16-bit", "float")),
        {"crs": "EPSG:4326"},
        {"crs": "EPSG:2056", "turned": 30},
        {"crs": "EPSG:32760", "start": LatLon(-17, 179.9999)},
    ],
    ids=str,
)
def test_it_lies_where_it_should_and_is_clear_where_it_is_blank(tmp_path, options):
    start = options.get("start", START)
    picture = orthophoto.read_orthophoto(
        write_photo(tmp_path / "o.tif", **options), circle_plan(start)
    )
    bright = [pixel(picture, SPOT[0] + dx, SPOT[1] + dy, start)[0] > 150 for dx, dy in AROUND]
    assert bright == [True] * 2 + [False] * 4
    assert [pixel(picture, east, 30, start)[3] for east in (-20, -40)] == [255, 0]
    assert picture.north - picture.south < 0.002


def test_it_is_thinned_to_a_bounded_size(tmp_path, monkeypatch):
    monkeypatch.setattr(orthophoto, "LONGEST_SIDE_PX", 50)
    picture = orthophoto.read_orthophoto(write_photo(tmp_path / "o.tif"), circle_plan())
    assert max(Image.open(io.BytesIO(base64.b64decode(picture.webp))).size) <= 50
    assert pixel(picture, *SPOT)[0] > 150


def test_what_cannot_be_used_is_named(tmp_path):
    def refusal(path, start=START):
        with pytest.raises(gs.InputError) as raised:
            orthophoto.read_orthophoto(path, circle_plan(start))
        return str(raised.value)

    photo, frame = write_photo(tmp_path / "o.tif"), LocalFrame(START)
    assert "does not cover the field: its middle is 5.0 km" in refusal(photo, frame.place(0, 5000))
    assert "does not cover the field" in refusal(photo, LatLon(-40, -170))
    assert "it is blank there" in refusal(photo, frame.place(-200, 0))
    assert "there is no GeoTIFF" in refusal(tmp_path)
    Image.new("RGB", (9, 9)).save(plain := tmp_path / "plain.tif")
    assert "does not say where it is" in refusal(plain)
    photo.write_bytes(photo.read_bytes()[:9000])
    assert "not a readable GeoTIFF" in refusal(photo)


def test_it_stays_in_every_later_map_without_its_file_until_it_is_dropped(tmp_path):
    plan, photo = circle_plan(), write_photo(tmp_path / "o.tif")
    gs.save_plan(plan, tmp_path)
    gs.set_orthophoto(plan, tmp_path, photo)
    photo.unlink()
    page = save_flight_map(plan, circle_report(plan), tmp_path)
    assert drawing(page.read_text())["orthophoto"]["name"] == "o.tif"
    gs.save_plan(plan, tmp_path)
    assert drawing(page.read_text())["orthophoto"]
    (tmp_path / "orthophoto.json").write_text('{"name": 3}')
    assert not drawing(gs.redraw_map(plan, tmp_path).read_text())["orthophoto"]
    gs.set_orthophoto(plan, tmp_path, None)
    assert not (tmp_path / "orthophoto.json").exists()
