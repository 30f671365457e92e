"""The MAVLink mission protocol, for missions and fences, as ArduPilot speaks it."""
