"""The layers of a plan, by the names of their outputs."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Callable

from ...deferred import row_slices
from ...geometry.shapes import Kind
from ...plan.model import Plan
from ...plan.rollout.areas import plan_areas
from ..table import Table
from . import plan as tables
from .areas import area_column, area_map, area_table
from .existing import transformer_loads_table
from .hydro import plan_hydro_lines
from .rollout import (
    cluster_year_column,
    consumer_years,
    start_year_column,
    with_cluster_year,
    with_link_years,
    year_table,
)
from .slicing import Slice, ready, whole_table


def layer_slices(plan: Plan, name: str) -> Iterator[Slice]:
    """A layer of `PLAN_LAYERS` in consecutive slices, of which there is at least one.

    They have the same columns and their final ids, and no cluster's lines or poles span two.
    """
    return _SLICED[name](plan) if name in _SLICED else iter([ready(PLAN_LAYERS[name](plan))])


def _consumers(plan: Plan) -> Iterator[Slice]:
    areas = plan.study.areas
    for rows in row_slices(len(plan.study.consumers)):
        table = tables.consumer_table(plan, rows).with_columns(*consumer_years(plan, rows))
        # Buildings often have a field `area`, which ours would rename; a region is theirs already.
        if areas is not None and areas.shapes.kind is not Kind.POINT:
            table = table.with_columns(area_column(plan, plan_areas(plan).consumer[rows]))
        yield ready(table)


def _whole(name: str, plan: Plan) -> Table:
    return whole_table(_SLICED[name](plan))


def _clusters(plan: Plan) -> Table:
    area = area_column(plan, plan_areas(plan).cluster)
    return tables.cluster_table(plan).with_columns(start_year_column(plan), area)


_SLICED: dict[str, Callable[[Plan], Iterator[Slice]]] = {
    "CONSUMERS": _consumers,
    "LV_LINES": lambda plan: tables.lv_slices(plan, cluster_year_column(plan)),
    "LCOE_TABLE": tables.lcoe_slices,
    "POLES": lambda plan: tables.pole_slices(plan, cluster_year_column(plan)),
    "MATERIALS": tables.material_slices,
}

PLAN_LAYERS: dict[str, Callable[[Plan], Table]] = {
    "CONSUMERS": partial(_whole, "CONSUMERS"),
    "CLUSTERS": _clusters,
    "SITES": lambda plan: with_cluster_year(plan, tables.site_table(plan)),
    "LV_LINES": partial(_whole, "LV_LINES"),
    "MV_LINES": lambda plan: with_link_years(plan, tables.mv_lines_table(plan)),
    "HYDRO_LINES": lambda plan: with_cluster_year(plan, plan_hydro_lines(plan)),
    "LCOE_TABLE": tables.lcoe_table,
    "POLES": partial(_whole, "POLES"),
    "MATERIALS": tables.material_table,
    "SUBSTATION_LOADS": tables.substation_loads_table,
    "AREA_TABLE": area_table,
    "AREA_MAP": area_map,
    "YEAR_TABLE": year_table,
    "TRANSFORMER_LOADS": transformer_loads_table,
}
