"""The scenarios that ship with the plugin."""

from __future__ import annotations

from pathlib import Path

from ..resources import RESOURCES


def preset_files() -> dict[str, Path]:
    """Each preset's file, by title."""
    files = sorted((RESOURCES / "presets").glob("*.json"))
    return {path.stem.replace("_", " ").capitalize(): path for path in files}
