"""What a local search is, and the general one, which works on the formulation."""
