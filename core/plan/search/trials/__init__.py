"""Improving a priced plan by designing the changes that a planner might try."""
