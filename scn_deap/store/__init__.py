"""The folders of runs and sweeps, and the checkpoint."""
