"""The cells of a table, read as names, dates and numbers in the network's units."""
