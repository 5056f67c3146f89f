"""Walk through the tutorial in the real QGIS desktop, under Xvfb, for its pictures and figures."""

import json
import shutil
import tempfile
from pathlib import Path

from .desktop import run_in_desktop
from .package import ROOT
from .tutorial import write_figures

_PICTURES = ("dialog", "editor", "sample", "village", "tariff", "report")


def take_screenshots(images: Path) -> None:
    images.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="plans-") as name:
        folder = Path(name)
        done = run_in_desktop(ROOT / "tools" / "desktop_shots.py", folder / "profile", folder)
        if done.returncode:
            raise SystemExit(done.stderr)
        for picture in _PICTURES:
            shutil.copy(folder / f"{picture}.png", images)
        write_figures(json.loads((folder / "figures.json").read_text(encoding="utf-8")))


if __name__ == "__main__":
    take_screenshots(ROOT / "docs" / "images")
