"""Refinement: the best poses for a fixed order, and what that path costs exactly."""
