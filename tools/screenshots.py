"""Walk through the tutorial in the real QGIS desktop, under Xvfb, and keep its screenshots."""

import os
import subprocess
import tempfile
from pathlib import Path

from .package import ROOT, build_zip

_QUIET_START = """[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[qgis]
checkVersion=false
[app]
plugin_installer\\checkOnStart=false
"""


def take_screenshots(images: Path) -> None:
    images.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        settings = folder / "profiles" / "default" / "QGIS" / "QGIS3.ini"
        settings.parent.mkdir(parents=True)
        settings.write_text(_QUIET_START, encoding="utf-8")
        environment = {
            **{key: value for key, value in os.environ.items() if key != "PYTHONPATH"},
            "QT_QPA_PLATFORM": "xcb",
            "PATH": os.pathsep.join(["/usr/bin", os.environ["PATH"]]),
            "ELECTRIPLAN_ZIP": str(build_zip(folder)),
            "ELECTRIPLAN_IMAGES": str(images),
        }
        screen = ["xvfb-run", "-a", "-s", "-screen 0 1400x900x24"]
        desktop = ["qgis", "--nologo", "--noversioncheck", "--profiles-path", name]
        script = ["--code", str(ROOT / "tools" / "desktop_tour.py")]
        subprocess.run([*screen, *desktop, *script], env=environment, check=True, timeout=600)


if __name__ == "__main__":
    take_screenshots(ROOT / "docs" / "images")
