"""The figures behind a manager's questions. Nothing here words or draws them."""
