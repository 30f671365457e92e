"""The folium page, with Leaflet and everything else that it needs inside it."""

import json
from importlib import resources
from typing import Any

from groundstation.map.drawing import describe
from groundstation.map.picture import Picture
from groundstation.results import Report
from missions.plan import Plan

# OpenStreetMap's own servers refuse a saved page, which sends no Referer.
_ESRI = "https://server.arcgisonline.com/ArcGIS/rest/services/{}/MapServer/tile/{{z}}/{{y}}/{{x}}"
_BACKGROUNDS = (
    ("Satellite", _ESRI.format("World_Imagery"), "Esri, Maxar, Earthstar Geographics"),
    ("Streets", _ESRI.format("World_Street_Map"), "Esri, HERE, Garmin, OpenStreetMap contributors"),
)
_FINEST_TILES = 18
_FINEST_ZOOM = 26

# The page can fetch tiles and nothing else.
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; "
    "img-src data: https://server.arcgisonline.com"
)


def render_map(plan: Plan, report: Report | None = None, orthophoto: Picture | None = None) -> str:
    """The map as one HTML file. A report adds the track that was flown and each miss."""
    import folium

    class Verbatim(folium.Element):
        """Folium reads an element's text as a Jinja template, which names and scripts are not."""

        def __init__(self, text: str) -> None:
            super().__init__()
            self.text = text

        def render(self, **_: Any) -> str:
            return self.text

    drawing = describe(plan, report, orthophoto)
    chart = folium.Map(
        drawing["start"],
        tiles=None,
        zoom_start=_FINEST_TILES,
        control_scale=True,
        zoom_snap=0.25,
        maxZoom=_FINEST_ZOOM,
    )
    # All that folium would fetch from elsewhere.
    chart.default_js, chart.default_css, chart.glyphicons_css = [], [], ""
    backgrounds = [
        (name, folium.TileLayer(
            url, attr=credit, show=False, max_zoom=_FINEST_ZOOM, max_native_zoom=_FINEST_TILES
        ).add_to(chart))
        for name, url, credit in (_BACKGROUNDS if drawing["on_earth"] else ())
    ]  # fmt: skip
    tiles = ", ".join(f"{_json(name)}: {layer.get_name()}" for name, layer in backgrounds)

    page = chart.get_root()
    assert isinstance(page, folium.Figure)
    page.title = "Flight map" if report else "Plan map"
    page.header.add_child(
        Verbatim(
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
            '<link rel="icon" href="data:,">\n'
            f"<style>{_leaflet('leaflet.css')}\n{_ours('map.css')}</style>\n"
            f"<script>{_leaflet('leaflet.js')}</script>\n"
            f"<script>{_ours('map.js')}</script>\n"
            f"<script>{_ours('profile.js')}</script>"
        )
    )
    page.html.add_child(
        Verbatim(f'<script id="drawing" type="application/json">{_json(drawing)}</script>')
    )
    page.script.add_child(
        Verbatim(
            f'addEventListener("DOMContentLoaded", () => draw({chart.get_name()}, {{{tiles}}}));'
        )
    )
    return page.render()


def _json(value: object) -> str:
    """With no "<" left in it, no name can close the script element that holds it."""
    return json.dumps(value, separators=(",", ":")).replace("<", "\\u003c")


def _ours(name: str) -> str:
    return resources.files("groundstation.map").joinpath(name).read_text(encoding="utf-8")


def _leaflet(name: str) -> str:
    text = resources.files("xstatic.pkg.leaflet").joinpath("data", name).read_text(encoding="utf-8")
    return text.partition("//# sourceMappingURL")[0]
