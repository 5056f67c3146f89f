"""Sizing one kind of system for given loads: simulation, prices, search and MILP."""
