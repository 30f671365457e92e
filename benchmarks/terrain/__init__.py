"""Flights over real hills on ArduPilot SITL, measured against the elevation tile."""
