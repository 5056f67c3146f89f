"""What consumers use, and when."""
