"""Questions put to the operator, one at a time."""
