"""The work of algorithms that have much of it, apart from what QGIS loads at its start."""
