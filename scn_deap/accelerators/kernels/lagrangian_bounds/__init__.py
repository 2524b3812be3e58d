"""Lagrangian relaxation of the whole model: lower bounds, and promising designs."""
