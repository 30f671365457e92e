"""The ground: reading it from elevation models, keeping it in a plan, and heights above it."""
