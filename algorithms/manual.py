"""The manual that ships in the plugin's zip, as a site to read from disk."""

from __future__ import annotations

from pathlib import Path

SITE = Path(__file__).parent.parent / "manual"

PAGES = {
    "plan": "methods/plan",
    "comparescenarios": "methods/plan",
    "bufferbuildings": "methods/settlements",
    "bufferpopulation": "methods/settlements",
    "clustersensitivity": "methods/settlements",
    "dbscan": "methods/settlements",
    "sensitiveareas": "methods/settlements",
    "mgec": "methods/mgec",
    "compareclustering": "methods/mgec",
    "offgridclustering": "methods/costdriven",
    "loadprofile": "methods/demand",
    "hydropotential": "methods/hydro",
    "sizesystem": "methods/sizing",
    "lcoe": "methods/lcoe",
    "lvnetwork": "methods/lv",
    "networkcost": "methods/estimator",
    "costsurface": "methods/terrain",
    "clustergrid": "methods/terrain",
    "gridrouting": "methods/routing",
    "recost": "planfile",
    "cashflow": "methods/cashflow",
    "report": "report",
    "exportplan": "export",
}
"""Each algorithm's page. There are no anchors, since Windows drops them from a file's URL."""


def page_url(page: str = "index") -> str:
    """The page's URL, or nothing in a checkout, which has no site. QGIS then hides Help."""
    path = SITE / f"{page}.html"
    return path.absolute().as_uri() if path.is_file() else ""
