"""The three views. Each shows the state that it is given, and changes none of it."""
