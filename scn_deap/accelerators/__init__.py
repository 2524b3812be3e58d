"""Fast local searches for networks of one period, each for the features that it declares."""
