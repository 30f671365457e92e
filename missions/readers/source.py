"""Opening a file, and telling its format from its content: a suffix is often wrong."""

import io
import re
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from missions.errors import InputError
from missions.readers import limits
from missions.readers.encoding import decode
from missions.readers.findings import Findings, quoted

TextKind = Literal["table", "json", "xml", "waypoints"]

_FOREIGN_SIGNATURES = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file: save it as plain .xlsx or CSV",
    b"\x00\x00\x27\x0a": "a shapefile: export it as GeoJSON",
    b"SQLite format 3": "a GeoPackage or another database: export the layer as GeoJSON",
    b"%PDF-": "a PDF: copy its table into a CSV file",
    b"\x1f\x8b": "compressed with gzip: unpack it first",
    b"{\\rtf": "rich text: save it as plain text",
}
_STARTS: dict[TextKind, re.Pattern[str]] = {
    "json": re.compile(r'[\s\x1e]*(\{\s*["}]|\[\s*[\[{\]])'),
    "xml": re.compile(r"\s*<(\?xml|!--|!DOCTYPE|(\w+:)?(kml|gpx|html|Document)[\s>/])", re.I),
    "waypoints": re.compile(r"\s*QGC WPL"),
}
_KIND_BY_SUFFIX: dict[str, TextKind] = {
    ".geojson": "json",
    ".json": "json",
    ".plan": "json",
    ".kml": "xml",
    ".gpx": "xml",
    ".waypoints": "waypoints",
}


@dataclass(frozen=True)
class Text:
    kind: TextKind
    content: str


class Archive:
    """A zip file that is known to unpack within the limits."""

    def __init__(self, data: bytes) -> None:
        limits.require_within(data.count(b"PK\1\2"), limits.MAX_ARCHIVE_MEMBERS, "files inside")
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except Exception as error:  # A damaged archive fails in a dozen unrelated ways.
            raise InputError(f"it is a damaged or incomplete zip file ({error})") from None
        members = self._zip.infolist()
        # Python stops at a member's declared size, but only these two methods unpack in pieces.
        if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
            raise InputError("it is packed in a way that KMZ and xlsx do not allow: save it again")
        unpacked = sum(member.file_size for member in members)
        limits.require_within(unpacked, limits.MAX_UNPACKED_BYTES, "bytes when unpacked")
        self.names = [name for name in self._zip.namelist() if not name.startswith("__MACOSX/")]
        is_workbook = any(name.startswith("xl/workbook") for name in self.names)
        self.kind = "workbook" if is_workbook else "kmz"

    def read(self, name: str) -> bytes:
        try:
            with self._zip.open(name) as member:
                return member.read(self._zip.getinfo(name).file_size + 1)
        except Exception as error:
            raise InputError(f"{quoted(name)} inside it cannot be unpacked ({error})") from None


def open_source(path: Path, encoding: str | None, findings: Findings) -> Text | Archive:
    data = read_bytes(path)
    if data.startswith((b"PK\3\4", b"PK\5\6")):
        return Archive(data)
    for signature, description in _FOREIGN_SIGNATURES.items():
        if data.startswith(signature):
            raise InputError(f"it is {description}")
    text = decode(data, encoding, findings)
    if not text or text.isspace():
        raise InputError("the file is empty")
    for kind, start in _STARTS.items():
        if start.match(text):
            return Text(kind, text)
    return Text(_KIND_BY_SUFFIX.get(path.suffix.lower(), "table"), text)


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError("it is a folder, not a file")
        with path.open("rb") as file:
            data = file.read(limits.MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError("no such file") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from None
    limits.require_within(len(data), limits.MAX_FILE_BYTES, "bytes")
    return data
