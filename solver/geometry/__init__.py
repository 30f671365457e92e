"""Dubins paths and distances in the open plane."""
