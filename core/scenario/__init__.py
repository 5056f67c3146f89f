"""Every assumption of a plan, each declared once with its unit, default, range and source."""
