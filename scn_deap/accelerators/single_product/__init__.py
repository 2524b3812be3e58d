"""Local search that prices sets of sites by minimum-cost flows: one product, few sites."""
