"""Choosing the reader for a map or mission file. XML is imported only where it is needed."""

from missions.errors import InputError
from missions.readers.features import Features, Purpose
from missions.readers.findings import Findings, quoted
from missions.readers.geojson import parse_json, read_geojson
from missions.readers.mission_files import read_qgc_plan, read_waypoints
from missions.readers.source import Archive, Text


def read_features(source: Text | Archive, purpose: Purpose, findings: Findings) -> Features:
    if isinstance(source, Archive):
        from missions.readers.kml import read_kmz

        findings.understood["format"] = "KMZ"
        return read_kmz(source, findings)
    if source.kind == "waypoints":
        findings.understood["format"] = "waypoint file"
        return read_waypoints(source.content, purpose, findings)
    if source.kind == "json":
        documents = parse_json(source.content)
        if isinstance(documents[0], dict) and "fileType" in documents[0]:
            findings.understood["format"] = "QGroundControl plan"
            return read_qgc_plan(documents[0], purpose, findings)
        findings.understood["format"] = "GeoJSON"
        return read_geojson(documents)
    return _read_xml(source.content, findings)


def _read_xml(text: str, findings: Findings) -> Features:
    from missions.readers.gpx import read_gpx
    from missions.readers.kml import read_kml
    from missions.readers.markup import parse_xml

    root = parse_xml(text)
    if root.tag == "gpx":
        findings.understood["format"] = "GPX"
        return read_gpx(root, findings)
    if root.tag in ("kml", "Document", "Folder", "Placemark"):
        findings.understood["format"] = "KML"
        return read_kml(root, findings)
    raise InputError(f"it is XML that starts with {quoted(root.tag)}, so neither KML nor GPX")
