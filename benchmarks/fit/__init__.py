"""Fitting the tracking model to flights of real ArduPilot SITL."""
