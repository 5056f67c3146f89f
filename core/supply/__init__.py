"""Resources, generation sizing and the cost of each supply option."""
