import pytest

from missions.readers import limits
from tests.missions.readers import samples
from tests.missions.readers.samples import kml, workbook, zipped


def test_file_size(refusal):
    assert "more than 50,000,000 bytes" in refusal(b" " * (limits.MAX_FILE_BYTES + 1))


@pytest.mark.parametrize("member", ["doc.kml", "xl/workbook.xml"])
def test_unpacked_size(refusal, monkeypatch, member):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
    assert "1,000 bytes when unpacked" in refusal(zipped({member: " " * 1001}), "field.zip")


def test_an_archive_that_understates_its_size(refusal):
    size = (1_000_000).to_bytes(4, "little")
    content = zipped({"doc.kml": " " * 1_000_000}).replace(size, (10).to_bytes(4, "little"))
    assert "cannot be unpacked" in refusal(content, "field.kmz")


@pytest.mark.parametrize(
    "content",
    [
        kml("<Folder>" * 101 + "</Folder>" * 101),
        "[" * 200 + "]" * 200,
        "[" * 100_000,
        '{"type": "GeometryCollection", "geometries": [' * 120 + "]}" * 120,
    ],
    ids=["folders", "lists", "endless", "collections"],
)
def test_nesting(refusal, content):
    assert "more than 100 levels of nesting" in refusal(content)


@pytest.mark.parametrize(
    "content",
    [
        samples.CLEAN,
        samples.geojson(),
        kml(),
        workbook(A=[("name", "lat", "lon", "reward"), *samples.FIELD]),
        samples.collection(samples.feature("MultiPoint", [[1, 2], [1, 2.001]])),
    ],
    ids=["csv", "geojson", "kml", "xlsx", "multipoint"],
)
def test_target_count(read, refusal, monkeypatch, content):
    monkeypatch.setattr(limits, "MAX_TARGETS", 2)
    assert len(read(content).targets) == 2
    monkeypatch.setattr(limits, "MAX_TARGETS", 1)
    assert "more than 1 targets" in refusal(content)


def test_endless_empty_lines(refusal):
    assert "2,000,000 lines" in refusal(samples.CLEAN + "\n" * limits.MAX_ROWS)


@pytest.mark.parametrize("entity", ['"ha"', 'SYSTEM "secret.txt"'])
def test_entities_are_never_expanded(refusal, saved, entity):
    saved("ha", "secret.txt")
    doctype = f"?><!DOCTYPE kml [<!ENTITY e {entity}>]>"
    content = kml(samples.placemark("&e;", 49, 14, 1)).replace("?>", doctype)
    assert "entities" in refusal(content, "field.kml")
    assert "entities" in refusal(zipped({"doc.kml": content.encode("utf-16")}), "field.kmz")


def test_entities_in_a_workbook_are_never_expanded(refusal):
    members = samples.unzipped(workbook(A=[("name", "lat", "lon"), ("Mast", 49.1, 14.2)]))
    (name,) = (name for name, content in members.items() if b">Mast<" in content)
    body = members[name].rpartition(b"?>")[2].replace(b">Mast<", b">&e;<")
    members[name] = b'<!DOCTYPE x [<!ENTITY e "ha">]>' + body
    assert "entities" in refusal(zipped(members), "field.xlsx")
