"""Greenfield siting: where DCs would stand with a free hand."""
