"""Numba kernels that route goods through a set of open sites."""
