"""Dubins geometry and the orienteering search."""
