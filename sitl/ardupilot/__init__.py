"""Real ArduPilot, built to run on this computer against a simulated airframe."""
