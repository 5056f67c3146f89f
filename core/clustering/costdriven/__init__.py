"""Clustering by cost. The costs come from later stages, as functions and arrays."""
