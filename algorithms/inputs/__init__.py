"""Groups of parameters that several algorithms share, each with its reader."""
