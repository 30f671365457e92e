"""The files that other programs read: missions, fences, routes and target lists."""
