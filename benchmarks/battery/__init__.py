"""What one battery is worth, flown on real ArduPilot SITL beside two rivals."""
