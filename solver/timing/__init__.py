"""Legs in seconds: at a constant or a varying speed, in wind and over slopes."""
