"""Which sheet is which table, and where on it the titles and rows are."""
