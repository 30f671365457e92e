"""The page in a real browser, for which no host name resolves."""

import json
import os
import re
import shutil
import subprocess
from html import unescape

import pytest

from groundstation.map import render_map
from groundstation.map.orthophoto import read_orthophoto
from groundstation.report import report_flight
from missions.target import LatLon
from tests.groundstation.hillside import hillside_plan
from tests.groundstation.logs import Recorder
from tests.groundstation.map.samples import AWKWARD_NAMES, circle_plan, circle_report
from tests.groundstation.map.test_orthophoto import write_photo

CHROMIUM = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="there is no Chromium on PATH")

FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--enable-logging=stderr",
    "--window-size=1200,800",
    *["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0),
]

# Turns on every layer, opens every tooltip and popup, and writes down what it then finds.
VISITOR = """<script>
addEventListener("load", () => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  all(".leaflet-control-layers-overlays input:not(:checked)").forEach((box) => box.click());
  const texts = [];
  for (const shape of all("path.leaflet-interactive:not(.item)")) {
    for (const type of ["mouseover", "click"]) shape.dispatchEvent(new MouseEvent(type, {bubbles: true}));
    texts.push(...all(".leaflet-tooltip, .leaflet-popup h2").map((node) => node.textContent));
  }
  const drawn = all("svg path").filter((path) => path.getTotalLength() > 0);
  const route = document.querySelector("path.route").getBBox();
  document.body.dataset.found = JSON.stringify({
    shapes: drawn.map((path) => path.classList[0]),
    trackColours: new Set(drawn.filter((path) => path.matches(".track")).map((path) => path.getAttribute("stroke"))).size,
    routeSize: [route.width, route.height],
    targetSizes: all("path.visited").map((path) => path.getBBox().width),
    pictures: all(".leaflet-image-layer").filter((image) => image.naturalWidth).length,
    arrows: all(".arrow").length,
    texts: [...texts, ...all(".order, .flag, .caption, .warning, .simulated, .leaflet-control-scale-line, label, h2, svg title")
      .map((node) => node.textContent.trim())],
    ran: "ran" in document.body.dataset,
  });
});
</script>"""  # noqa: E501


def visit(page, folder):
    path = folder / "map.html"
    path.write_text(page + VISITOR, encoding="utf-8")
    command = [
        CHROMIUM,
        *FLAGS,
        f"--user-data-dir={folder / 'profile'}",
        "--dump-dom",
        path.as_uri(),
    ]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300, check=True)
    assert [line for line in done.stderr.splitlines() if ":CONSOLE" in line] == []
    return json.loads(unescape(re.search(r'data-found="([^"]*)"', done.stdout)[1]))


def test_the_plan_is_drawn_with_no_network_and_no_script_error(tmp_path):
    found = visit(render_map(circle_plan(LatLon(80, 179.9999))), tmp_path)
    width, height = found["routeSize"]
    assert width > 300 and height == pytest.approx(width, rel=0.02)
    assert [found["shapes"].count(kind) for kind in ("visited", "skipped", "item")] == [3, 1, 10]
    assert found["targetSizes"] == sorted(set(found["targetSizes"]))
    assert found["arrows"] > 4
    assert {"1", "2", "3", "Start, end", "Satellite", "Streets"} <= set(found["texts"])
    assert any(re.fullmatch(r"\d+ m", text) for text in found["texts"])


def test_a_flight_is_drawn_and_names_stay_text(tmp_path):
    plan = circle_plan(names=AWKWARD_NAMES, zones=True)
    found = visit(render_map(plan, circle_report(plan)), tmp_path)
    assert {"route", "track", "gap", "no-fly", "boundary", "clearance"} <= set(found["shapes"])
    assert found["trackColours"] > 3
    assert {"✓ 0.20 m", "✗ 3.10 m", "? unconfirmed"} <= set(found["texts"])
    assert "SIMULATED: flown by the built-in simulator" in found["texts"]
    assert {*AWKWARD_NAMES[:2], f"No-fly: {AWKWARD_NAMES[0]}"} <= set(found["texts"])
    assert not found["ran"]


def test_a_flight_over_a_hill_has_its_pictures_its_profile_and_its_speeds(tmp_path):
    plan = hillside_plan(AWKWARD_NAMES[:3])
    report = report_flight(plan, Recorder(plan).take_off().fly().land().save(tmp_path / "f.tlog"))
    photo = read_orthophoto(write_photo(tmp_path / "o.tif", start=plan.request.start), plan)
    found = visit(render_map(plan, report, photo), tmp_path)
    assert {"ground", "planned", "flown", "track"} <= set(found["shapes"])
    assert (found["shapes"].count("planned-speed"), found["pictures"]) == (4, 2)
    assert {"Planned speed, m/s", f"1. {AWKWARD_NAMES[0]}"} <= set(found["texts"])
    assert any(text.startswith("Lowest, ") for text in found["texts"])
    assert not found["ran"]
