"""Write the models of the papers' workflows, for QGIS's graphical modeler."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProcessingModelParameter,
    QgsProcessingParameterDefinition,
)
from qgis.PyQt.QtCore import QPointF

from electriplan.algorithms.provider import ElectriplanProvider
from electriplan.core.resources import RESOURCES

Steps = dict[str, tuple[dict[str, str], dict[str, str]]]
"""By algorithm: what feeds its parameters, and the titles of the outputs that are kept.

"dbscan.POINTS" is another step's output. A plain name is an input of the model, which copies the
first parameter that it feeds. Every step that takes a scenario gets the model's.
"""


def _same(*names: str) -> dict[str, str]:
    return {name: name for name in names}


MODELS: dict[str, tuple[str, Steps]] = {
    "buffering_to_grid_routing": (
        "Buffering to grid routing",
        {
            "bufferbuildings": (
                {"INPUT": "BUILDINGS", **_same("DISTANCE", "AREA_FIELD", "MIN_AREA")},
                {"OUTPUT": "Settlements", "BUILDINGS": "Buildings by settlement"},
            ),
            "gridrouting": (
                {
                    "VILLAGES": "bufferbuildings.CENTRES",
                    **_same("GRID", "SUBSTATIONS", "KWH_PER_PERSON", "LINE_COST", "MINIGRID_LCOE"),
                    **_same("YEARS"),
                },
                {"OUTPUT": "Villages", "MV_LINES": "MV lines", "REPORT": "Report"},
            ),
        },
    ),
    "sensitive_areas_to_lcoe": (
        "Sensitive areas to RElect_MGEC to LCOE",
        {
            "sensitiveareas": (_same("LAYERS", "SETBACKS"), {"OUTPUT": "Sensitive areas"}),
            "mgec": (
                {
                    "INPUT": "BUILDINGS",
                    "BARRIERS": "sensitiveareas.OUTPUT",
                    **_same("EPS", "MIN_CONS", "MAX_LONG"),
                },
                {"CONSUMERS": "Consumers", "LV_LINES": "LV lines"},
            ),
            "lcoe": (
                {
                    "INPUT": "mgec.CLUSTERS",
                    "UNCLUSTERED": "mgec.CONSUMERS",
                    "BARRIERS": "sensitiveareas.OUTPUT",
                    **_same("GRID"),
                },
                {
                    "OUTPUT": "Supply",
                    "LCOE_TABLE": "LCOE by option",
                    "MV_LINES": "MV lines",
                    "TOTALS": "Totals",
                },
            ),
        },
    ),
    "gisele_chain": (
        "GISEle's chain",
        {
            "costsurface": (
                _same("ELEVATION", "LANDCOVER", "ROADS"),
                {"OUTPUT": "Cost surface"},
            ),
            "dbscan": ({"RASTER": "POPULATION", **_same("EPS", "MIN_PTS")}, {}),
            "clustergrid": (
                {
                    "INPUT": "dbscan.POINTS",
                    "COST_SURFACE": "costsurface.OUTPUT",
                    **_same("BARRIERS"),
                },
                {"LINES": "Cluster lines"},
            ),
            "hydropotential": (_same("RIVERS", "ELEVATION"), {}),
            "lcoe": (
                {
                    "INPUT": "dbscan.OUTPUT",
                    "NETWORK": "clustergrid.SITES",
                    "UNCLUSTERED": "dbscan.POINTS",
                    "COST_SURFACE": "costsurface.OUTPUT",
                    "HYDRO_SITES": "hydropotential.OUTPUT",
                    **_same("SUBSTATIONS", "TABLE_CRS", "BARRIERS"),
                },
                {
                    "OUTPUT": "Supply",
                    "LCOE_TABLE": "LCOE by option",
                    "MV_LINES": "MV lines",
                    "HYDRO_LINES": "Hydro lines",
                    "TOTALS": "Totals",
                },
            ),
        },
    ),
}
HELP = {
    "buffering_to_grid_routing": (
        "Joins buildings that stand close together into settlements, routes MV lines to those "
        "where the grid beats a mini-grid's LCOE, and shares each line's cost among the villages "
        "that it feeds. It designs no LV lines and sizes no plant.",
        "Give the buildings, and the existing grid or its substations.",
        "Ceccato et al. (2025), doi:10.3390/en18071784.",
    ),
    "sensitive_areas_to_lcoe": (
        "Turns restricted land into barriers, groups the buildings round them by distance with "
        "RElect_MGEC, and compares the LCOE of every supply for each cluster.",
        "Give the buildings, the restricted layers and their setbacks. With the existing grid, "
        "that competes too.",
        "Torres-Pérez et al. (2024), doi:10.1016/j.engappai.2024.109249.",
    ),
    "gisele_chain": (
        "Finds settlements in a population raster by density, lays their main branches and "
        "collaterals over a cost surface, looks for hydro sites, and compares the LCOE of every "
        "supply for each. It works on people, not buildings, so it designs no LV lines.",
        "Give the population, the elevation and the rivers. With substations, the grid competes.",
        "Silinto et al. (2025), doi:10.1016/j.mex.2025.103153.",
    ),
}
"""The paragraphs of each model's help. Its inputs and outputs bring their own."""
_MAIN_JOB = "To design and price a whole plan in one step, use 'Plan electrification'."
_COLUMN, _ROW = 330.0, 58.0


def build_model(title: str, steps: Steps, paragraphs: Sequence[str]) -> Any:
    """Inputs in a column on the left, and the steps down a staircase beside them."""
    model, top = QgsProcessingModelAlgorithm(title, "Electriplan"), 0.0
    about = (escape(one, quote=False) for one in (*paragraphs[:-1], _MAIN_JOB, paragraphs[-1]))
    helps = {"ALG_DESC": "</p><p>".join(about), "SHORT_DESCRIPTION": paragraphs[0]}
    for place, (name, (feeds, outputs)) in enumerate(steps.items()):
        step = QgsProcessingModelChildAlgorithm(f"electriplan:{name}")
        step.setChildId(name)
        step.setDescription(step.algorithm().displayName())
        left, top = 190 + _COLUMN * (1 + place / 2), max(top, _next_input_y(model))
        step.setPosition(QPointF(left, top))
        for one in step.algorithm().parameterDefinitions():
            # The modeler counts a parameter with a default as missing until it is given.
            if one.defaultValue() is not None:
                fixed = QgsProcessingModelChildParameterSource.fromStaticValue(one.defaultValue())
                step.addParameterSources(one.name(), [fixed])
        if step.algorithm().parameterDefinition("SCENARIO"):
            feeds = {**feeds, **_same("SCENARIO")}
        for parameter, origin in feeds.items():
            step.addParameterSources(parameter, [_source(model, step, parameter, origin, feeds)])
        kept = {}
        for at, (output, label) in enumerate(outputs.items()):
            kept[label] = QgsProcessingModelOutput(label, label)
            helps[f"{name}:{label}"] = step.algorithm().parameterDefinition(output).help()
            kept[label].setChildId(name)
            kept[label].setChildOutputName(output)
            kept[label].setPosition(QPointF(left + _COLUMN, top - 20 + at * 45))
        step.setModelOutputs(kept)
        model.addChildAlgorithm(step)
        top += max(2.2 * _ROW, 45.0 * len(outputs))
    boxes = model.parameterComponents()
    model.setParameterOrder(sorted(boxes, key=lambda name: boxes[name].position().y()))
    model.updateDestinationParameters()
    inputs = {name: model.parameterDefinition(name).help() for name in boxes}
    model.setHelpContent({**helps, **inputs})
    return model


def _next_input_y(model: Any) -> float:
    return 50 + _ROW * len(model.parameterComponents())


def _source(model: Any, step: Any, parameter: str, origin: str, feeds: dict[str, str]) -> Any:
    if "." in origin:
        return QgsProcessingModelChildParameterSource.fromChildOutput(*origin.split("."))
    if origin not in model.parameterComponents():
        definition = step.algorithm().parameterDefinition(parameter).clone()
        definition.setName(origin)
        definition.setMetadata({})
        if definition.type() == "field":
            definition.setParentLayerParameterName(feeds[definition.parentLayerParameterName()])
        if origin == "POPULATION":
            optional = QgsProcessingParameterDefinition.Flag.FlagOptional
            definition.setFlags(definition.flags() & ~optional)
        box = QgsProcessingModelParameter(origin)
        box.setPosition(QPointF(150, _next_input_y(model)))
        model.addModelParameter(definition, box)
    return QgsProcessingModelChildParameterSource.fromModelParameter(origin)


if __name__ == "__main__":
    application, provider = QgsApplication([], False), ElectriplanProvider()
    application.processingRegistry().addProvider(provider)
    for file, (name, chain) in MODELS.items():
        path = RESOURCES / "models" / f"{file}.model3"
        if not build_model(name, chain, HELP[file]).toFile(str(path)):
            raise SystemExit(f"{file} cannot be written.")
