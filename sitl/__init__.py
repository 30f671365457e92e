"""Vehicles to rehearse on."""
