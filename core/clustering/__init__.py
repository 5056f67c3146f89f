"""Grouping consumers into LV networks."""
