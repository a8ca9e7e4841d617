"""Continuous facility location and clustering: centres anywhere in space."""
