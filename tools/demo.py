"""Run `plan` on the synthetic sample, through `qgis_process`."""

import tempfile
from pathlib import Path

from electriplan.core.sample import write_sample

from .headless import CleanProfile
from .package import ROOT

_LAYERS = ("CONSUMERS", "CLUSTERS", "SITES", "LV_LINES", "MV_LINES", "LCOE_TABLE")


def run_demo(folder: Path) -> str:
    """Write the sample and its plan into `folder`, and return the log."""
    sample = write_sample(folder)
    with tempfile.TemporaryDirectory() as profile:
        return CleanProfile(Path(profile)).run(
            "plan",
            BUILDINGS=sample["buildings"],
            POWER_FIELD="demand_w",
            GRID=sample["grid"],
            BARRIERS=sample["river"],
            REPORT=folder / "report.html",
            **{name: folder / f"{name.lower()}.gpkg" for name in _LAYERS},
        )


if __name__ == "__main__":
    results = ROOT / "build" / "demo"
    print(run_demo(results))
    print(f"The synthetic sample and its plan are in {results}")
    print("Open report.html in a browser, and drag the .gpkg files into QGIS.")
