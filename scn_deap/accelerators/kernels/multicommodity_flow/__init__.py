"""Plans for a given design, with any products, options and lane charges."""
