"""Files, workbooks and frames, as grids of cells."""
