"""Finding where people live together."""
