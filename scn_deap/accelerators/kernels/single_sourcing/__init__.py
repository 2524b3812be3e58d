"""Single sourcing: one source for each retailer."""
