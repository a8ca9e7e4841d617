"""Facility location problems and their algorithms."""
