"""Speed, memory and quality figures. Each module is one benchmark, with a `run` function."""
