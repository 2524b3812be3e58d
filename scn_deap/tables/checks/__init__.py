"""What is checked and counted once the tables are read."""
