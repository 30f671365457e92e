"""One set of tests for both simulators. Where they disagree, real ArduPilot is right."""
