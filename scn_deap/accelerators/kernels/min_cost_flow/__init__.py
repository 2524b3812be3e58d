"""Minimum-cost flows of one product through a given set of sites."""
