"""A small valid request for every algorithm, so that one test can hold them all to a rule."""

import numpy as np
from pyproj import Transformer
from qgis.core import QgsApplication

from support.qgis import ORIGIN, UTM, layer_of, lines_layer

# The parameter that takes the main layer, where it is not INPUT.
_MAIN = {
    "plan": "BUILDINGS",
    "compareclustering": "BUILDINGS",
    "comparescenarios": "BUILDINGS",
    "gridrouting": "VILLAGES",
    "sensitiveareas": "LAYERS",
}
READ_PLACES = [
    "bufferbuildings",
    "bufferpopulation",
    "clustergrid",
    "clustersensitivity",
    "compareclustering",
    "comparescenarios",
    "dbscan",
    "gridrouting",
    "lcoe",
    "lvnetwork",
    "mgec",
    "networkcost",
    "offgridclustering",
    "plan",
    "sensitiveareas",
]
WITHOUT_PLACES = {
    "cashflow",
    "costsurface",
    "exportplan",
    "hydropotential",
    "loadprofile",
    "recost",
    "report",
    "sizesystem",
}


def algorithms():
    provider = QgsApplication.processingRegistry().providerById("electriplan")
    return {algorithm.name(): algorithm for algorithm in provider.algorithms()}


def homes(xy, crs=UTM, order=None, **columns):
    """Points in metres from `ORIGIN`, with people, a power and a group, in any CRS and order."""
    order = np.arange(len(xy)) if order is None else order
    moved = Transformer.from_crs(UTM, crs, always_xy=True).transform(*(ORIGIN + xy[order]).T)
    values = {
        "people": (20.0 + order % 7).tolist(),
        "watts": (100.0 + 20 * (order % 5)).tolist(),
        "village": (xy[order, 0] > np.median(xy[:, 0])).astype(int).tolist(),
    }
    texts = [f"POINT({x} {y})" for x, y in np.column_stack(moved).tolist()]
    return layer_of(texts, crs=crs, **{**values, **columns})


def request(name, layer):
    """The parameters that run algorithm `name` on a layer of `homes`."""
    declared = {one.name() for one in algorithms()[name].parameterDefinitions()}
    offered = {
        "POPULATION_FIELD": "people",
        "POWER_FIELD": "watts",
        "CLUSTER_FIELD": "village",
        "GRID": lines_layer([(-300, -300), (-300, 3000)], name="grid"),
        "SETBACKS": "50",
        "ENERGY_COSTS": "0.2",
    }
    if name == "lcoe":
        # There, each feature is a whole cluster.
        declared.remove("CLUSTER_FIELD")
    main = _MAIN.get(name, "INPUT")
    return {
        main: [layer] if main == "LAYERS" else layer,
        **{key: value for key, value in offered.items() if key in declared},
    }
