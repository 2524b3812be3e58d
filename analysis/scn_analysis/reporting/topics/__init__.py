"""The questions that a network's additions raise, each answered for any one of its plans."""
