"""Plans for a given choice of sites, with any products, options and lane charges."""
