"""Reading and writing layers, once for all algorithms."""
