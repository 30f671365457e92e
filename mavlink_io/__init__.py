"""The wire to the aircraft."""
