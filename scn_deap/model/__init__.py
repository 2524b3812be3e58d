"""The network, its plans, and what they cost. Nothing here searches."""
