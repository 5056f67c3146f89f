"""`qgis_process` with the plugin's zip in a clean profile."""

from __future__ import annotations

import os
import subprocess
import sys
from pathlib import Path
from typing import Any

from .install import install
from .package import build_zip


def qgis_environment() -> dict[str, str]:
    """The variables that start this interpreter's QGIS, which then finds no checkout."""
    prefix = Path(sys.base_prefix)
    bindings = [
        folder
        for folder in os.environ.get("PYTHONPATH", "").split(os.pathsep)
        if Path(folder).is_relative_to(prefix / "share" / "qgis")
    ]
    return {
        **os.environ,
        "PYTHONPATH": os.pathsep.join(bindings),
        # QGIS's Python takes its packages from the first python3 on the PATH.
        "PATH": os.pathsep.join([str(prefix / "bin"), os.environ.get("PATH", "")]),
    }


class CleanProfile:
    """A QGIS configuration in `folder` that holds this plugin and nothing else."""

    def __init__(self, folder: Path) -> None:
        install(build_zip(folder), folder / "profiles" / "default")
        self.environment = {
            **qgis_environment(),
            "QGIS_CUSTOM_CONFIG_PATH": str(folder),
            "QT_QPA_PLATFORM": "offscreen",
        }
        self.call("plugins", "enable", "electriplan")

    def call(self, *arguments: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            command(*arguments), env=self.environment, capture_output=True, text=True, check=False
        )

    def run(self, algorithm: str, **parameters: Any) -> str:
        """Run one of the plugin's algorithms, and return its log."""
        done = self.call(*run_arguments(algorithm, **parameters))
        if done.returncode:
            raise RuntimeError(f"qgis_process failed:\n{done.stdout}\n{done.stderr}")
        return done.stdout


def command(*arguments: str) -> list[str]:
    # Debian 12's qgis_process wrapper passes an option that its own binary refuses.
    unwrapped = Path(sys.base_prefix) / "bin" / "qgis_process.bin"
    return [str(unwrapped) if unwrapped.exists() else "qgis_process", *arguments]


def run_arguments(algorithm: str, **parameters: Any) -> list[str]:
    values = [f"{name}={value}" for name, value in parameters.items()]
    return ["run", f"electriplan:{algorithm}", "--", *values]
