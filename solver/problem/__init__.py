"""The problem to solve: its data, the checks on input, and the benchmark file format."""
