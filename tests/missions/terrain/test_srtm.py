"""SRTM tiles, as other stations cache them."""

import numpy as np
import pytest

from missions.errors import InputError
from missions.target import LatLon
from tests.missions.terrain.samples import HOME, around, errors_m, tile, zipped, zipped_tile


@pytest.mark.parametrize("name", ["N47E008.hgt", "n47e008.HGT", "N47E008.SRTMGL3.hgt.zip"])
def test_a_tile_is_kept_as_it_is_and_only_where_it_is_needed(tmp_path, name):
    (tmp_path / name).write_bytes(zipped_tile() if "zip" in name else tile(47, 8).tobytes())
    ground = around(tmp_path / name, 500)
    assert abs(errors_m(ground, 500)).max() < 1e-6
    assert ground.posts.size < 400 and not ground.spots and ground.source == name


@pytest.mark.parametrize("corner", [LatLon(0, 0), LatLon(-17, 180), LatLon(-17, -180)])
def test_four_tiles_join_at_a_corner(tmp_path, corner):
    from missions.terrain.srtm import tile_at

    for south in (corner.lat - 1, corner.lat):
        for west in (corner.lon - 1, corner.lon):
            content = tile(south, west, home=corner).tobytes()
            (tmp_path / f"{tile_at(south, west)}.hgt").write_bytes(content)
    assert abs(errors_m(around(tmp_path, 900, corner), 900, corner)).max() < 1e-6


def test_the_finer_tile_wins_and_the_coarser_fills_its_voids(tmp_path):
    fine = np.full((3601, 3601), 2990, ">i2")
    fine[:, 1803:] = -32768
    for name, content in (("SRTM1/N47E008.hgt", fine), ("SRTM3/N47E008.hgt.zip", zipped_tile())):
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).write_bytes(content)
    ground = around(tmp_path, 500)
    assert ground.elevations_m(np.array([47.4, 47.4]), np.array([8.5, 8.505])) == pytest.approx(
        [2990, 3006]
    )
    assert not ground.warnings


def test_empty_and_damaged_files_beside_a_good_one_do_no_harm(tmp_path):
    (tmp_path / "N47E008.hgt.zip").write_bytes(zipped_tile())
    for name in ("N47E008.hgt", "N10E010.hgt.zip", "filelist_python", "._N47E008.hgt"):
        (tmp_path / name).write_bytes(b"")
    assert not around(tmp_path).warnings


def test_missing_tiles_are_named_and_are_never_zero(tmp_path):
    (tmp_path / "N47E008.hgt.zip").write_bytes(zipped_tile())
    ground = around(tmp_path, 2000, LatLon(47.4, 8.99))
    beyond = LatLon(47.4, 9.01)
    assert np.isnan(ground.standing_m(beyond))
    assert "it lacks N47E009" in str(ground.gap("the mast", beyond))
    with pytest.raises(InputError, match=r"under home .* lacks S34W071"):
        around(tmp_path, home=LatLon(-33.5, -70.5))


def holed():
    posts = tile(47, 8)
    posts[720, 600] = -32768
    return posts.tobytes()


def corrupted():
    content = bytearray(zipped_tile())
    content[len(content) // 2] ^= 0xFF
    return content


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("N47E008.hgt", holed, "under home .* void"),
        ("N47E008.hgt", lambda: bytes(2 * 1201**2), "under home .* void"),
        ("N47E008.hgt", lambda: b"", "not a whole SRTM tile: it holds 0 bytes"),
        ("hill.hgt", lambda: b"", "does not say where it is"),
        ("N47E008.hgt.zip", lambda: b"<html>Not found</html>", "damaged zip"),
        ("N47E008.hgt.zip", corrupted, "damaged zip"),
        ("N47E008.hgt.zip", lambda: zipped("N47E008.hgt", bytes(27_000_000)), "27,000,000 bytes"),
        ("N47E008.hgt.zip", lambda: zipped_tile(46, 8), "holds another tile, N46E008"),
        ("N47E008.hgt.zip", lambda: zipped("notes.txt", b""), "holds 0 .hgt files"),
        ("mosaic.vrt", lambda: b"<VRTDataset/>", "is not terrain"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content())
    with pytest.raises(InputError, match=cause):
        around(tmp_path / name)


def test_a_wide_window_is_thinned_but_never_lowered(tmp_path):
    posts = tile(47, 8)
    posts[700, 611] += 300
    (tmp_path / "N47E008.hgt").write_bytes(posts.tobytes())
    ground = around(tmp_path, 45_000)
    assert ground.posts.size < 400_000
    assert ground.standing_m(LatLon(48 - 700 / 1200, 8 + 611 / 1200)) >= posts[700, 611]
    assert ground.standing_m(HOME) == 3000
