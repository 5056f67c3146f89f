"""Where the files that ship with the plugin are."""

from pathlib import Path

RESOURCES = Path(__file__).parent.parent / "resources"
