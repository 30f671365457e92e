"""Preflight against what then happens, on aircraft as their owners set them up."""
