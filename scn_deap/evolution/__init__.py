"""The search: genome, toolbox, methods and islands."""
