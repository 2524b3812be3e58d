"""Local search that the Lagrangian relaxation guides: for any network."""
