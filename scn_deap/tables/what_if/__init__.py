"""Changes to a network, as given to --set and --vary."""
