"""`qgis_process` with the plugin's zip in a clean profile."""

from __future__ import annotations

import os
import shutil
import subprocess
from pathlib import Path
from typing import Any

from .install import install
from .package import build_zip


class CleanProfile:
    """A QGIS configuration in `folder` that holds this plugin and nothing else."""

    def __init__(self, folder: Path) -> None:
        install(build_zip(folder), folder / "profiles" / "default")
        self.environment = {
            **{name: value for name, value in os.environ.items() if name != "PYTHONPATH"},
            "QGIS_CUSTOM_CONFIG_PATH": str(folder),
            "QT_QPA_PLATFORM": "offscreen",
            # QGIS's Python takes its packages from the first python3 on the PATH.
            "PATH": os.pathsep.join(["/usr/bin", os.environ.get("PATH", "")]),
        }
        self.call("plugins", "enable", "electriplan")

    def call(self, *arguments: str) -> subprocess.CompletedProcess[str]:
        # Debian 12's qgis_process wrapper passes an option that its own binary refuses.
        program = shutil.which("qgis_process.bin") or "qgis_process"
        return subprocess.run(
            [program, *arguments], env=self.environment, capture_output=True, text=True, check=False
        )

    def run(self, algorithm: str, **parameters: Any) -> str:
        """Run one of the plugin's algorithms, and return its log."""
        values = [f"{name}={value}" for name, value in parameters.items()]
        done = self.call("run", f"electriplan:{algorithm}", "--", *values)
        if done.returncode:
            raise RuntimeError(f"qgis_process failed:\n{done.stdout}\n{done.stderr}")
        return done.stdout
