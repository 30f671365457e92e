"""Benchmarks of the link to the aircraft."""
