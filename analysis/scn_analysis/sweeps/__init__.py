"""The scenarios of a sweep side by side: their figures, table, plot and page."""
