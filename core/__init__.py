"""The planning methods: arrays and frozen dataclasses in and out, with no QGIS."""
