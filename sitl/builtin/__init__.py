"""A simulator that needs nothing installed: our flight model behind ArduPilot's protocol."""
