"""What each command does: ask, call a workflow off the event loop, keep the result."""
