"""The Processing provider. Each algorithm reads parameters, calls the core and writes results."""
