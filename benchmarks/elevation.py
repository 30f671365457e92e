"""What terrain adds to a plan of 250 targets, in time and in memory, as whole processes.

python -m benchmarks.elevation N44W072.hgt.zip [--gigabytes 2]

The large raster is made in the temporary folder, and deleted afterwards.
"""

import argparse
import math
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import rasterio
from pyproj import Transformer

from benchmarks.battery.fields import field
from benchmarks.planning import write_targets
from missions.frame import LocalFrame
from missions.target import LatLon

HOME = LatLon(44.245, -71.262)
GRID, RASTER_M = "EPSG:32619", 1200.0
SETTINGS = ("--speed", "7", "--altitude", "30", "--budget", "15min", "--iterations", "2000")
_BAND_ROWS = 256


def write_surface(path: Path, gigabytes: float) -> Path:
    """Hills under a rough canopy, so that it packs no better than lidar. The plan needs it all."""
    side = math.isqrt(int(gigabytes * 1e9 / 4))
    pixel_m, random = RASTER_M / side, np.random.default_rng(1)
    x, y = Transformer.from_crs("EPSG:4326", GRID).transform(HOME.lat, HOME.lon)
    place = rasterio.Affine(pixel_m, 0, x - RASTER_M / 2, 0, -pixel_m, y + RASTER_M / 2)
    along_m = (np.arange(side, dtype=np.float32) - side / 2) * pixel_m
    crowns = random.uniform(0, 12, (300, 300)).astype(np.float32)
    crowns[145:155, 145:155] = 0
    crown = np.arange(side) * len(crowns) // side
    layout = {"count": 1, "dtype": "float32", "tiled": True}
    with (
        rasterio.Env(GDAL_CACHEMAX=64),
        rasterio.open(path, "w", "GTiff", side, side, crs=GRID, transform=place, **layout) as file,
    ):
        for top in range(0, side, _BAND_ROWS):
            rows = slice(top, min(top + _BAND_ROWS, side))
            hills = 600 + 30 * np.sin(along_m[rows, None] / 200) + 20 * np.cos(along_m / 150)
            window = (rows.start, rows.stop), (0, side)
            file.write(hills + crowns[crown[rows]][:, crown], 1, window=window)
    return path


def measure(folder: Path, runs: int, *options: object) -> str:
    """The least wall and processor time of a few runs, the most memory, and the plan's size."""
    command = [sys.executable, "-m", "tui", "plan", folder / "targets.csv", *SETTINGS, *options]
    command += ["--start", f"{HOME.lat},{HOME.lon}", "--threads", 1, "--out", folder / "plan"]
    figures = []
    for _ in range(runs):
        began_s = time.perf_counter()
        with (folder / "said").open("w") as said:
            process = subprocess.Popen(list(map(str, command)), stdout=said, stderr=said)
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit((folder / "said").read_text())
        wall_s, processor_s = time.perf_counter() - began_s, usage.ru_utime + usage.ru_stime
        figures.append((wall_s, processor_s, -usage.ru_maxrss * 1024 / 1e6))
    wall_s, processor_s, memory_mb = np.min(figures, axis=0)
    size_kb = (folder / "plan" / "plan.json").stat().st_size / 1000
    return f"{wall_s:.1f} s | {processor_s:.1f} s | {-memory_mb:.0f} MB | {size_kb:.0f} kB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tile", type=Path, help="The SRTM tile N44W072.")
    parser.add_argument("--gigabytes", type=float, default=2.0)
    parser.add_argument("--runs", type=int, default=3)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_targets(folder, LocalFrame(HOME), *field("farm", 1))
        measure(folder, 1, "--terrain", given.tile)  # Compiles the kernels.
        print("| terrain | wall | processor | memory | plan.json |\n" + "| --- " * 5 + "|")
        print(f"| none | {measure(folder, given.runs)} |")
        print(f"| SRTM | {measure(folder, given.runs, '--terrain', given.tile)} |")
        for gigabytes in (0.006, given.gigabytes):
            surface = write_surface(folder / "surface.tif", gigabytes)
            figures = measure(folder, given.runs, "--terrain", surface)
            print(f"| GeoTIFF of {gigabytes * 1000:,.0f} MB | {figures} |", flush=True)


if __name__ == "__main__":
    main()
