"""A network, written as tables."""
