"""What each table says of the network."""
