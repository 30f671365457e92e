"""How long the commands take as whole processes, with and without zones.

python -m benchmarks.planning [--instance field.txt]
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import solver
from benchmarks.battery.fields import field
from groundstation.planning.problem import usable_cores
from missions.frame import Floats, LocalFrame
from missions.target import LatLon

RUNS = 5
AIRCRAFT = ["--speed", "4", "--accel", "2.6", "--altitude", "10"]
FRAME = LocalFrame(LatLon(47.3, 8.5))


def timed(*arguments: object) -> tuple[float, str]:
    command = [sys.executable, "-m", "tui", *map(str, arguments)]
    began_s = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(done.stderr)
    return time.perf_counter() - began_s, done.stdout


def plan(folder: Path, *options: object) -> tuple[float, dict]:
    targets, out = folder / "targets.csv", folder / "plan"
    seconds, printed = timed("plan", targets, *AIRCRAFT, *options, "--out", out, "--json")
    return seconds, json.loads(printed)


def write_targets(folder: Path, frame: LocalFrame, xy: Floats, rewards: Floats) -> None:
    places = enumerate(zip(frame.to_places(xy), rewards, strict=True))
    rows = [f"T{number},{at.lat},{at.lon},{reward}" for number, (at, reward) in places]
    (folder / "targets.csv").write_text("\n".join(["name,lat,lon,reward", *rows]))


def write_zones(path: Path, random: np.random.Generator, shift_m: float) -> Path:
    """Ten concave polygons, clear of the start."""
    polygons = []
    for _ in range(10):
        bearing, corners = random.uniform(0, 2 * np.pi), random.integers(5, 11)
        centre = random.uniform(60, 230) * np.array([np.cos(bearing), np.sin(bearing)]) + shift_m
        angles = (np.arange(corners) + random.uniform(0, 0.6, corners)) * 2 * np.pi / corners
        spokes = random.uniform(12, 40, (corners, 1))
        ring = FRAME.to_places(centre + spokes * np.column_stack([np.cos(angles), np.sin(angles)]))
        polygons.append([[[at.lon, at.lat] for at in (*ring, ring[0])]])
    path.write_text(json.dumps({"type": "MultiPolygon", "coordinates": polygons}))
    return path


def field_trial(folder: Path, instance: Path) -> None:
    xy, rewards, budget = solver.read_instance(instance)
    for home in (LatLon(50, 14), LatLon(-17, 179.9999), LatLon(80, -20)):
        frame = LocalFrame(home)
        write_targets(folder, frame, xy[2:] - xy[0], rewards[2:])
        end = frame.place(*(xy[1] - xy[0]))
        route = ["--start", f"{home.lat},{home.lon}", "--end", f"{end.lat},{end.lon}"]
        runs = [
            plan(folder, *route, "--budget", budget, "--seed", seed) for seed in range(RUNS + 1)
        ]
        seconds = [seconds for seconds, _ in runs[1:]]
        print(
            f"plan {instance.name} at {home.lat:g},{home.lon:.7g}: "
            f"least reward {min(made['reward'] for _, made in runs):g}, "
            f"median {statistics.median(seconds):.2f} s, worst {max(seconds):.2f} s"
        )


def zones(folder: Path) -> None:
    print("100 targets on 500 m square, 1,500 m of path, 10 zones")
    print("seed  no zones: reward  zones far away: reward  zones among them: reward  seconds")
    route = ["--start", "47.3,8.5", "--budget", 1500]
    for seed in range(RUNS):
        random = np.random.default_rng(seed)
        write_targets(
            folder, FRAME, random.uniform(-250, 250, (100, 2)), random.integers(1, 10, 100)
        )
        near = write_zones(folder / "near.geojson", random, 0)
        far = write_zones(folder / "far.geojson", random, 600)
        if not seed:
            plan(folder, *route, "--no-fly", near)  # Compiles.
        repeatable = [*route, "--iterations", 20_000, "--threads", 1]
        free = plan(folder, *repeatable)[1]["reward"]
        away = plan(folder, *repeatable, "--no-fly", far)[1]["reward"]
        seconds, among = plan(folder, *route, "--no-fly", near)
        print(f"{seed:4}  {free:16g}  {away:22g}  {among['reward']:24g}  {seconds:7.2f}")


def battery(folder: Path) -> None:
    """The default search on 250 targets: by itself, and beside two busy processes for each core."""
    write_targets(folder, FRAME, *field("farm", 101))
    job = [
        "--start",
        "47.3,8.5",
        "--max-speed",
        10,
        "--altitude",
        15,
        "--budget",
        "15min",
        "--json",
    ]
    command = ["plan", folder / "targets.csv", *job, "--out", folder / "plan"]
    timed(*command, "--iterations", 10)  # Compiles.
    for count in (0, 2 * usable_cores()):
        busy = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(count)]
        try:
            seconds, printed = timed(*command)
        finally:
            for process in busy:
                process.kill()
        reward = json.loads(printed)["reward"]
        print(f"250 targets, {count} busy processes: reward {reward:g} in {seconds:.1f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instance", type=Path, help="a classic instance in metres")
    instance = parser.parse_args().instance
    print(f"--help: median {statistics.median(timed('--help')[0] for _ in range(RUNS)):.2f} s")
    with tempfile.TemporaryDirectory() as folder:
        if instance:
            field_trial(Path(folder), instance)
        battery(Path(folder))
        zones(Path(folder))


if __name__ == "__main__":
    main()
