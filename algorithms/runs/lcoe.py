"""A run of `lcoe`."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core.arrays import NONE, FloatArray, combine
from ...core.errors import InputError
from ...core.geometry.frame import Frame
from ...core.geometry.outlines import Extents
from ...core.grid.routing.router import Router, make_router
from ...core.grid.substations import NO_SUBSTATIONS, Substations
from ...core.grid.terrain.ground import Ground
from ...core.inputs.grid import read_grid
from ...core.inputs.layers import Places
from ...core.inputs.resources import read_resources
from ...core.inputs.study import read_surface
from ...core.plan.appraisal.options import Appraisal, appraise, appraise_alone
from ...core.plan.appraisal.totals import ClusterTotals, tree_length_m
from ...core.plan.pricing.water import chosen_sites
from ...core.plan.standalone import UNSERVED
from ...core.progress import SILENT, Progress
from ...core.report.table import Column, Table
from ...core.report.tables.clusters import cluster_ids
from ...core.report.tables.hydro import hydro_line_table
from ...core.report.tables.lines import mv_table
from ...core.report.tables.options import choice_table, option_table
from ...core.report.tables.supply import stacked, totals_lines, totals_table
from ...core.report.tables.villages import part_column
from ...core.scenario.model import Scenario
from ...core.supply.cost_tables import SupplyCostTables, build_cost_tables
from ..inputs.clusters import (
    Demands,
    read_demands,
    read_ids,
    read_networks,
    read_unclustered,
    usual_field,
)
from ..inputs.extents import passed_on, read_extents
from ..job import Job


def execute(job: Job) -> dict[str, Any]:
    scenario, progress = job.scenario(), job.progress
    if job.is_set("UNCLUSTERED") and _is_empty(job, "INPUT"):
        return _nobody_clustered(job, scenario)
    places = job.places("INPUT", progress.part(0, 0.1))
    frame = places.frame
    surface = read_surface(job, "COST_SURFACE", frame)
    ground = Ground(job.barriers("BARRIERS", frame), frame.plane, surface)
    extents = read_extents(job, "INPUT", places).clear_of(ground.barriers)
    ids = read_ids(job, places, extents)
    demands = read_demands(job, places, extents, scenario)
    others = read_unclustered(job, job.other_places("UNCLUSTERED", frame), scenario)
    lv_m = _lv_m(job, places, extents, demands, scenario)
    drawn, drawn_m = read_networks(job, frame, ids, extents)
    grid, substations = _grid(job, places, extents, ground, scenario)
    everyone = demands if others is None else combine(_joined, demands, others)
    offer, outlines = _offer(job, frame, everyone, scenario), _outlines(demands, scenario)
    part = progress.part(0.5, 0.8)
    # A plan's clusters give the length of their designs, service drops included.
    is_designed = not job.text("LV_FIELD") and {"lv_m", "mode"} <= set(places.origin.names)
    found = appraise(
        outlines, lv_m, offer, grid, substations, part, extents, drawn, ground, is_designed
    )

    options, chosen = _tables(found, demands, ids, offer)
    chosen = chosen.with_columns(
        Column("lv_m", "LV lines (m)", np.where(np.isnan(drawn_m), lv_m, drawn_m)),
        part_column(extents),
    )
    if others is not None:
        chosen = stacked(chosen, _alone(others, offer))
    passed = passed_on(places, extents, len(chosen) - len(demands.xy))
    return _finish(job, found, ids, offer, options, chosen, {"OUTPUT": passed})


def _is_empty(job: Job, name: str) -> bool:
    source = job.value("Source", name)
    return source is not None and source.featureCount() == 0


def _nobody_clustered(job: Job, scenario: Scenario) -> dict[str, Any]:
    """A clustering may find no cluster at all, and its consumers still have a cost."""

    places = job.places("UNCLUSTERED", job.progress.part(0, 0.1))
    others = read_unclustered(job, places, scenario)
    if others is None:
        raise InputError(f"There are no clusters, and {places.title} has nobody outside one.")
    offer = _offer(job, places.frame, others, scenario)
    found, ids = appraise_alone(_outlines(others, scenario), offer), _no_ids(others)
    options, chosen = _tables(found, others, ids, offer)
    return _finish(job, found, ids, offer, options.where(np.zeros(len(options), bool)), chosen, {})


def _joined(first: FloatArray, second: FloatArray) -> FloatArray:
    return np.concatenate([first, second])


def _outlines(one: Demands, scenario: Scenario, progress: Progress = SILENT) -> ClusterTotals:
    return ClusterTotals.of(
        one.xy, one.consumers, one.power_w, one.energy_kwh_yr, scenario, progress
    )


def _offer(job: Job, frame: Frame, everyone: Demands, scenario: Scenario) -> SupplyCostTables:
    outlines, part = _outlines(everyone, scenario, job.progress), job.progress.part(0.2, 0.5)
    resources = read_resources(job, frame, scenario, everyone.xy)
    return build_cost_tables(outlines.typical, resources, scenario, part, outlines.members)


def _lv_m(
    job: Job, places: Places, extents: Extents, demands: Demands, scenario: Scenario
) -> FloatArray:
    given_m = places.numbers(usual_field(job, places, "LV_FIELD", "lv_m"), job.progress)
    area_m2, given_m = extents.shared(places.area_m2), extents.shared(given_m)
    likely_m = tree_length_m(demands.consumers, area_m2, scenario.minigrid.spacing_m)
    return np.where(given_m > 0, given_m, likely_m + extents.gaps_m * (demands.consumers > 1))


def _grid(
    job: Job, places: Places, extents: Extents, ground: Ground, scenario: Scenario
) -> tuple[Router | FloatArray | None, Substations]:
    progress = job.progress
    if not scenario.options.grid:
        return None, NO_SUBSTATIONS
    sources, substations = read_grid(job, places.frame, scenario)
    if job.text("DISTANCE_FIELD"):
        if len(sources):
            raise InputError("Give grid layers or a field of distances to the grid, not both.")
        distance_km = places.numbers(job.text("DISTANCE_FIELD"), progress)
        return 1000 * distance_km[extents.feature], NO_SUBSTATIONS
    if not len(sources):
        progress.info("No grid, substation or distance to the grid is given, so all is off-grid.")
        return None, NO_SUBSTATIONS
    land, part = (ground.barriers, ground.plane, ground.surface), progress.part(0.1, 0.2)
    return make_router(extents.xy, sources, *land, progress=part), substations


def _no_ids(others: Demands) -> Column:
    return cluster_ids(np.full(len(others.xy), NONE))


def _alone(others: Demands, offer: SupplyCostTables) -> Table:
    found = appraise_alone(_outlines(others, offer.scenario), offer)
    chosen = _tables(found, others, _no_ids(others), offer)[1]
    return Table(chosen.columns[1:], chosen.shapes)


def _tables(
    found: Appraisal, demands: Demands, ids: Column, offer: SupplyCostTables
) -> tuple[Table, Table]:
    """Every option of each place, and its choice."""

    site_id = offer.resources.hydro.site_id
    options = option_table(found.options, found.choice, found.energy_kwh_yr, site_id, ids)
    chosen = choice_table(options, found.choice, ids, demands.xy)
    is_built = np.ma.filled(chosen["mode"], "standalone") != "standalone"
    investment = found.network.investment if found.network else 0.0
    return options, chosen.with_columns(
        Column("consumers", "Consumers", demands.consumers),
        Column("net_invest", "Investment in its own network", is_built * investment),
    )


def _finish(
    job: Job,
    found: Appraisal,
    ids: Column,
    offer: SupplyCostTables,
    options: Table,
    chosen: Table,
    passed: dict[str, Places],
) -> dict[str, Any]:
    totals, scenario = totals_table(chosen), offer.scenario
    for line in totals_lines(totals, scenario.finance.currency):
        job.progress.info(line)
    dark = totals["consumers"][totals["option"] == UNSERVED].sum()
    if dark:
        job.progress.warn(
            f"No stand-alone option that is switched on suits {dark:,} consumers outside the "
            f"clusters. Their option is '{UNSERVED}', at the cost of unserved energy."
        )
    site, site_id = chosen_sites(found.options, found.choice), offer.resources.hydro.site_id
    tables = {
        "LCOE_TABLE": lambda: options,
        "OUTPUT": lambda: chosen,
        "MV_LINES": lambda: mv_table(found.grid),
        "HYDRO_LINES": lambda: hydro_line_table(
            found.hydro_lines, site, ids, site_id, scenario.hydro.line_cost_km
        ),
        "TOTALS": lambda: totals,
    }
    job.outputs.write_layers(tables, job.progress.part(0.8, 1), passed)
    return {"TOTAL_COST_YR": float(totals["cost_yr"][-1])}
