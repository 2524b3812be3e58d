"""Plans for sites that are given: the baseline of today's network, and outages."""
