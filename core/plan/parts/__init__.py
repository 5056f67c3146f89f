"""A large study in parts: splitting it, running the parts, and keeping their results."""
