"""One small field, and the means to write it in each format."""

import io
import json
import re
import zipfile

import openpyxl
import pytest

from tui.cli.output import worded

CLEAN = "name,lat,lon,reward\nMast,49.3625,14.261,5\nPond,49.3631,14.2625,2.5\n"
FIELD = [("Mast", 49.3625, 14.261, 5), ("Pond", 49.3631, 14.2625, 2.5)]
UNWEIGHTED = [(name, lat, lon, 1) for name, lat, lon, _ in FIELD]


def assert_targets(result, expected=FIELD, tolerance_deg=1e-9):
    assert [(t.name, t.lat, t.lon, t.reward) for t in result.targets] == [
        (name, pytest.approx(lat, abs=tolerance_deg), pytest.approx(lon, abs=tolerance_deg), reward)
        for name, lat, lon, reward in expected
    ]


def assert_noted(result, *phrases):
    notes = worded(result.notes)
    assert any(all(phrase in note for phrase in phrases) for note in notes), notes


def workbook(formats=None, hidden=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for row in rows:
            sheet.append(row)
        for cell, number_format in (formats or {}).items():
            sheet[cell].number_format = number_format
    book.save(buffer := io.BytesIO())
    # Without the time of saving, so that a seed always damages the same bytes.
    members = unzipped(buffer.getvalue())
    dated = rb"\d{4}-\d\d-\d\dT[\d:]{8}"
    members["docProps/core.xml"] = re.sub(
        dated, b"2020-01-01T00:00:00", members["docProps/core.xml"]
    )
    return zipped(members)


def zipped(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def feature(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def collection(*features, **members):
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


def geojson(field=FIELD):
    return collection(*(feature("Point", [x, y], name=name, reward=r) for name, y, x, r in field))


def placemark(name, lat, lon, reward):
    return (
        f'<Placemark><name>{name}</name><ExtendedData><Data name="reward"><value>{reward}</value>'
        f"</Data></ExtendedData><Point><coordinates>{lon},{lat},0</coordinates></Point></Placemark>"
    )


def kml(body=None, namespace="http://www.opengis.net/kml/2.2"):
    body = "\n".join(placemark(*target) for target in FIELD) if body is None else body
    return f'<?xml version="1.0"?>\n<kml xmlns="{namespace}"><Document>\n{body}</Document></kml>'


def gpx(body):
    return f'<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">\n{body}</gpx>'


def qgc_plan(items=(), polygons=(), circles=(), **members):
    fence = {"version": 2, "polygons": polygons, "circles": circles}
    mission = {"version": 2, "items": items, "plannedHomePosition": [49.36, 14.26, 400]}
    return json.dumps(
        {"fileType": "Plan", "version": 1, "mission": mission, "geoFence": fence, **members}
    )
