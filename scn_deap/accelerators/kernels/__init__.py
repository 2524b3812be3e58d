"""The compiled inner loops of the accelerators, by the problem that each solves."""
