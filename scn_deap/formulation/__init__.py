"""The model as a mixed-integer program, stated once for every solve. Nothing here solves."""
