"""A company's own records: its shipments, its rate cards, and its places by name."""
