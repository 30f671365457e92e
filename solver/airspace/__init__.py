"""No-fly zones, collision tests, and a roadmap of the ways round."""
