"""Every parameter that can change a flight, and what preflight does about it."""
