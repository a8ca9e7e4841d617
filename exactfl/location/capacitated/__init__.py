"""Capacitated facility location, with split demand and penalties."""
