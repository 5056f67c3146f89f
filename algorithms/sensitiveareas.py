"""The `sensitiveareas` algorithm."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessing, QgsProcessingParameterMultipleLayers

from ..core.choices import LEAST_SETBACK_M
from ..core.errors import InputError
from . import parameters as p
from .base import Algorithm, Group
from .inputs.lists import number_list, read_numbers

if TYPE_CHECKING:
    from .job import Job


class SensitiveAreas(Algorithm):
    ID = "sensitiveareas"
    TITLE = "Barriers from restricted land"
    GROUP = Group.SETTLEMENTS
    HELP = (
        "Widens reserves, rivers, shrines and other restricted layers by their setbacks, and "
        "merges them into one layer. Given as the barriers of a plan or a clustering, it keeps "
        "sites and lines out, and consumers inside it get stand-alone systems only.\n"
        "IntiGIS component 1: Torres-Pérez et al. (2024), doi:10.1016/j.engappai.2024.109249."
    )

    def declare(self) -> list[Any]:
        layers = QgsProcessingParameterMultipleLayers(
            "LAYERS", "Restricted layers", QgsProcessing.SourceType.TypeVectorAnyGeometry
        )
        return [
            p.helped(layers, "Points, lines or polygons. The result has the first one's CRS."),
            number_list(
                "SETBACKS",
                "Setbacks (m)",
                "One distance for all layers, or one for each in their order, with commas between "
                f"them. Points and lines get at least {LEAST_SETBACK_M} m.",
                "0",
            ),
            p.output_layer("OUTPUT", "Sensitive areas", "Polygons to use as barriers.", p.POLYGON),
            p.output_number("AREA_KM2", "Restricted land (km²)"),
        ]

    def execute(self, job: Job) -> dict[str, Any]:
        from ..core.geometry.shapes import Kind
        from ..core.report.tables.settlements import sensitive_area_table
        from ..core.settlements.restricted import Restriction, sensitive_areas

        progress = job.progress
        setbacks_m = read_numbers(job.text("SETBACKS"), "SETBACKS", 0, 100_000)
        frame = job.locate_on_layer("LAYERS")
        layers = job.layers("LAYERS", tuple(Kind), frame)
        if len(setbacks_m) == 1:
            setbacks_m *= len(layers)
        if len(setbacks_m) != len(layers):
            raise InputError(
                f"There are {len(setbacks_m)} setbacks for {len(layers)} layers; give one for all, "
                f"or one each for {', '.join(layer.title for layer in layers)}."
            )
        restrictions = []
        for layer, setback_m in zip(layers, setbacks_m):
            progress.info(f"The setback of {layer.title} is {setback_m:g} m.")
            name = layer.title.removeprefix("layer '").removesuffix("'")
            restrictions.append(Restriction(name, list(layer.shapes.values()), setback_m))
        areas = sensitive_areas(restrictions, frame.plane, progress.part(0.1, 0.9))
        area_km2 = float(areas.area_m2.sum()) / 1e6
        progress.info(f"{len(areas.shapes):,} sensitive areas cover {area_km2:,.2f} km².")
        job.outputs.write_layers(
            {"OUTPUT": lambda: sensitive_area_table(areas)}, progress.part(0.9, 1)
        )
        return {"AREA_KM2": area_km2}
