"""Geometry in metres: projection, neighbour graphs, segments and barriers."""
