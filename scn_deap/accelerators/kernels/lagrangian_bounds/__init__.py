"""Lagrangian relaxation of the whole model: lower bounds, and promising choices of sites."""
