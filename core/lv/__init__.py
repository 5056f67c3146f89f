"""Low-voltage networks and their cost."""
