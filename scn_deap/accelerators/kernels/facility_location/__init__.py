"""Facility location: which sites to open."""
