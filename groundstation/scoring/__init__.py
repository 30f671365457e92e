"""Scoring a flight against its plan from the aircraft's own positions, live or from a log."""
