"""Facility location with soft capacities."""
