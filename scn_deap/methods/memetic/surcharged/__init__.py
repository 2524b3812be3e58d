"""Makes the local search follow a user's `evaluate`, by searching surcharged networks."""
