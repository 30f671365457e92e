"""The plan, and a flight of it, as one web page that needs no network."""

from groundstation.map.browser import open_map
from groundstation.map.page import render_map

__all__ = ["open_map", "render_map"]
