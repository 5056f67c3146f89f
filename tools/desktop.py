"""Running a script in the real QGIS desktop, with a clean profile: see `tools.in_desktop`."""

from __future__ import annotations

import os
import subprocess
from pathlib import Path

from .headless import qgis_environment
from .package import ROOT, build_zip

# Keeps QGIS off the network. The news feed's key differs between releases.
_QUIET_START = """[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
httpsfeedqgisorg\\disabled=true
[qgis]
checkVersion=false
[app]
plugin_installer\\checkOnStart=false
news-feed\\items\\httpsfeedqgisorg\\disabled=true
[plugin-manager]
automatically-check-for-updates=false
"""


def run_in_desktop(script: Path, profile: Path, folder: Path) -> subprocess.CompletedProcess[str]:
    """The script reads and writes in `folder`. QGIS needs a screen, and gets Xvfb's."""
    settings = profile / "profiles" / "default" / "QGIS" / "QGIS3.ini"
    settings.parent.mkdir(parents=True)
    settings.write_text(_QUIET_START, encoding="utf-8")
    environment = qgis_environment()
    environment.pop("QGIS_CUSTOM_CONFIG_PATH", None)
    (profile / "temporary").mkdir()
    environment.update(
        # QGIS marks all layers in its temporary folder as temporary.
        TMPDIR=str(profile / "temporary"),
        PYTHONPATH=os.pathsep.join(filter(None, [environment["PYTHONPATH"], str(ROOT)])),
        QT_QPA_PLATFORM="xcb",
        ELECTRIPLAN_ZIP=str(build_zip(profile)),
        ELECTRIPLAN_FOLDER=str(folder),
    )
    screen = ["xvfb-run", "-a", "-s", "-screen 0 1400x900x24"]
    desktop = ["qgis", "--nologo", "--noversioncheck", "--profiles-path", str(profile)]
    return subprocess.run(
        [*screen, *desktop, "--code", str(script)],
        env=environment,
        capture_output=True,
        text=True,
        check=False,
    )
