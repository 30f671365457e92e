"""The map in the terminal: a scene, painted in Braille dots through a viewport."""
