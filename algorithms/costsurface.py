"""The `costsurface` algorithm."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingParameterRasterDestination

from ..core.choices import LEGEND_TITLES
from . import parameters as p
from .base import Algorithm, Group

if TYPE_CHECKING:
    from .job import Job


class CostSurface(Algorithm):
    ID = "costsurface"
    TITLE = "Make a cost surface"
    GROUP = Group.GRID
    HELP = (
        "Gives each cell a penalty factor, by which the price of a line through it is multiplied: "
        "from its slope, land cover, distance to a road, rivers and protected areas. The inputs "
        "may differ in CRS, extent and pixel size. Lines can only be routed where the elevation "
        "has data, so it should cover the villages and the grid.\n"
        "Silinto et al. (2025), doi:10.1016/j.mex.2025.103153."
    )

    def declare(self) -> list[Any]:
        legends = ["Detect", *LEGEND_TITLES]
        surface = QgsProcessingParameterRasterDestination("OUTPUT", "Cost surface", None, True)
        return [
            p.raster("ELEVATION", "Elevation (m)", "It sets the surface's extent and CRS.", False),
            p.raster("LANDCOVER", "Land cover", "A class in each pixel."),
            p.choice(
                "LEGEND",
                "Land-cover legend",
                "What the classes mean. Detect takes the first legend that has them all.",
                legends,
                0,
            ),
            p.layer("ROADS", "Roads", "Lines are cheapest along these.", (p.LINE,)),
            p.layer(
                "RIVERS",
                "Rivers and lakes",
                "Costly to cross, except on a road.",
                (p.LINE, p.POLYGON),
            ),
            p.layer(
                "PROTECTED", "Protected areas", "Costly to cross, not forbidden.", (p.POLYGON,)
            ),
            p.number(
                "RESOLUTION",
                "Resolution (m)",
                "A cell's side. Unset, the elevation's cells are kept.",
                None,
                0.1,
                1e5,
            ),
            p.raster("POPULATION", "Population", "People in each pixel, for the grid of points."),
            p.scenario_file(),
            *p.advanced(
                p.file(
                    "LANDCOVER_TABLE",
                    "Own land-cover weights",
                    "A table with the columns 'class' and 'weight', in place of the legend.",
                    "Tables (*.csv *.txt *.xlsx *.ods)",
                ),
                p.field(
                    "FLOW_FIELD", "River flow field (m³/s)", "Each river's mean flow.", "RIVERS"
                ),
                p.setting("MIN_FLOW", "Least river flow", "terrain.least_river_flow_m3_s", True),
                p.choice(
                    "ZEROS",
                    "Elevations of zero",
                    "Detect reads them as no data where a cliff parts them from the other cells.",
                    ("Detect", "No data", "Sea level"),
                    0,
                ),
                p.switch(
                    "ONLY_POPULATED",
                    "Only populated points",
                    "Leave empty cells out of the grid of points.",
                    False,
                ),
            ),
            p.helped(surface, "Each cell's penalty factor."),
            p.output_layer(
                "POINTS",
                "Weighted grid of points",
                "A point in each cell, with its factor, the terms behind it and its people.",
                p.POINT,
                False,
            ),
        ]

    def execute(self, job: Job) -> dict[str, Any]:
        from .runs.costsurface import execute

        return execute(job)
