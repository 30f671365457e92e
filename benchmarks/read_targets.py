"""How long target files take to read, how that grows, and how soon a limit refuses one.

python -m benchmarks.read_targets [--rows 50000]
"""

import argparse
import io
import json
import random
import tempfile
import time
import zipfile
from collections.abc import Callable
from pathlib import Path

import openpyxl

from missions.errors import InputError
from missions.readers import check_field, limits, read_targets

Field = list[tuple[str, float, float, int]]


def random_field(count: int) -> Field:
    rng = random.Random(0)
    return [
        (f"Tree {n}", round(rng.uniform(49.3, 49.4), 7), round(rng.uniform(14.2, 14.3), 7), n % 9)
        for n in range(count)
    ]


def sexagesimal(value: float, letter: str) -> str:
    minutes, seconds = divmod(value * 3600, 60)
    return f"{minutes // 60:.0f}°{minutes % 60:02.0f}′{seconds:07.4f}″{letter}"


def plain_csv(field: Field) -> bytes:
    return "\n".join(["name,lat,lon,reward", *(",".join(map(str, row)) for row in field)]).encode()


def european_csv(field: Field) -> bytes:
    text = plain_csv(field).decode().replace(",", ";").replace(".", ",")
    return text.replace("Tree", "Bäume").encode("cp1252")


def typed_positions(field: Field) -> bytes:
    rows = (f"{n}\t{sexagesimal(y, 'N')} {sexagesimal(x, 'E')}\t{r}" for n, y, x, r in field)
    return "\n".join(["name\tposition\treward", *rows]).encode("utf-16")


def xlsx(field: Field) -> bytes:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in [("name", "lat", "lon", "reward"), *field]:
        sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def geojson(field: Field) -> bytes:
    features = [
        {
            "type": "Feature",
            "properties": {"name": name, "reward": reward},
            "geometry": {"type": "Point", "coordinates": [lon, lat]},
        }
        for name, lat, lon, reward in field
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def kml(field: Field) -> bytes:
    placemarks = "\n".join(
        f'<Placemark><name>{name}</name><ExtendedData><Data name="reward"><value>{reward}</value>'
        f"</Data></ExtendedData><Point><coordinates>{lon},{lat}</coordinates></Point></Placemark>"
        for name, lat, lon, reward in field
    )
    return f"<kml><Document>{placemarks}</Document></kml>".encode()


def gpx(field: Field) -> bytes:
    points = (f'<wpt lat="{y}" lon="{x}"><name>{name}</name></wpt>' for name, y, x, _ in field)
    return "\n".join(["<gpx>", *points, "</gpx>"]).encode()


def zip_bomb() -> bytes:
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("doc.kml", b" " * (limits.MAX_UNPACKED_BYTES + 1))
    return buffer.getvalue()


FORMATS: dict[str, Callable[[Field], bytes]] = {
    "CSV": plain_csv,
    "CSV, semicolons, decimal commas, code page": european_csv,
    "UTF-16, degrees, minutes and seconds in one column": typed_positions,
    "xlsx": xlsx,
    "GeoJSON": geojson,
    "KML": kml,
    "GPX": gpx,
}
OVERSIZED: dict[str, Callable[[], bytes]] = {
    "file size": lambda: b"x" * (limits.MAX_FILE_BYTES + 1),
    "unpacked size": zip_bomb,
    "nesting": lambda: b"<kml>" + b"<Folder>" * 1_000_000,
    "targets, CSV": lambda: plain_csv(random_field(1) * 1_000_000),
    "targets, KML": lambda: kml(random_field(1) * (limits.MAX_TARGETS + 1)),
}


def seconds_to_read(path: Path, expected: int | None) -> float:
    """The best of three. `expected` is None for a file that must be refused."""
    times = []
    for _ in range(3):
        began = time.perf_counter()
        try:
            targets = read_targets(path).targets
            check_field(targets)
            count = len(targets)
        except InputError:
            count = None
        times.append(time.perf_counter() - began)
        if count != expected:
            raise SystemExit(f"read {count} targets, not {expected}")
    return min(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=50_000)
    rows = parser.parse_args().rows
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "targets")
        print(f"| file | {rows // 10:,} rows | {rows:,} rows |\n| --- | --- | --- |")
        for name, write in FORMATS.items():
            cells = []
            for count in (rows // 10, rows):
                path.write_bytes(write(random_field(count)))
                cells.append(f"{seconds_to_read(path, count):.2f} s")
            print(f"| {name} | {' | '.join(cells)} |", flush=True)
        print("\n| over the limit on | refused in |\n| --- | --- |")
        for name, make in OVERSIZED.items():
            path.write_bytes(make())
            print(f"| {name} | {seconds_to_read(path, None):.2f} s |", flush=True)


if __name__ == "__main__":
    main()
