"""The `electriplan` command: the main job from CSV files, with no QGIS."""
