"""A plan as layers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from operator import itemgetter

import numpy as np

from ...arrays import NONE, BoolArray, IntArray, combine, sum_by_label
from ...deferred import ALL_ROWS, row_slices
from ...geometry.shapes import Shapes
from ...grid.build_order import BuildOrder
from ...lv.model import LvDesigns
from ...plan.model import Plan
from ...plan.rollout.schedule import schedule
from ...supply.option import Mode
from ..table import Column, Table
from . import clusters as cluster_tables
from . import lv as lv_tables
from .bill import bill_table
from .existing import feed_columns
from .lines import mv_table, phase_columns, substation_table, village_extension_column, works_table
from .options import cost_columns, mode_column, option_table, system_columns
from .plan_bill import plan_bill
from .slicing import Slice, whole_table
from .survey import survey

_CLUSTERS_A_SLICE = 2000


def consumer_table(plan: Plan, rows: slice = ALL_ROWS) -> Table:
    consumers, mode = combine(itemgetter(rows), plan.study.consumers), plan.consumer_mode[rows]
    label, found = plan.networks.label[rows], survey(plan)
    cluster = np.where(mode == Mode.STANDALONE, NONE, label)
    names = [*plan.own.names, *_option_names(plan)]
    option = np.append(len(plan.own.names) + plan.choice, 0)[cluster]
    option = np.where(cluster == NONE, plan.own.choice[rows], option)
    classes = np.array(plan.scenario.demand.class_names)
    costs = [
        replace(one, values=np.where(plan.has_power[rows], np.nan, one.values))
        if one.name == "lcoe"
        else one
        for one in cost_columns(consumers.energy_kwh_yr, plan.cost_of(rows))
    ]
    table = cluster_tables.consumer_table(consumers.xy, cluster, consumers.power_w)
    return _after(rows.start or 0, table, "cons_id").with_columns(
        mode_column(mode),
        Column("option", "Supply option", np.array(names)[option]),
        Column("class", "Class", classes[consumers.class_index]),
        *costs,
        Column.of_ids("cand_id", "Cluster it was costed in", label),
        *(one.only(cluster != NONE) for one in found.meter_columns(rows)),
    )


def cluster_table(plan: Plan) -> Table:
    networks, consumers, built = plan.networks, plan.study.consumers, plan.is_built
    order, found = plan_order(plan), survey(plan)
    columns = [
        cluster_tables.cluster_ids(np.arange(len(networks))),
        Column("consumers", "Consumers", networks.consumers),
        Column("power_w", "Peak power (W)", networks.total(consumers.power_w)),
        Column("lv_m", "LV lines (m)", networks.length_m * built),
        Column("max_long_m", "Longest path from the source (m)", networks.reach_m * built),
        Column("drop_pct", "Largest voltage drop (%)", np.where(built, found.drop_pct, np.nan)),
        mode_column(plan.cluster_mode),
        Column("option", "Supply option", _option_names(plan)[plan.choice]),
        *cost_columns(plan.cluster_kwh_yr, plan.cluster_cost),
        *system_columns(plan.cluster_systems),
        *_link_columns(plan),
        *(one.only(built) for one in phase_columns(order.places)),
    ]
    return Table(columns, found.outlines)


def site_table(plan: Plan) -> Table:
    """A pool's generation stands at its host; the other sites of the pool are transformers.

    A site on an existing LV line is a tap, and shows the rating of that line's transformer.
    """
    networks, each, is_fed = (
        plan.networks,
        np.arange(len(plan.networks)),
        plan.sources.is_transformer,
    )
    systems = combine(
        lambda values: sum_by_label(plan.plant, values, len(each)), plan.cluster_systems
    )
    kva = np.where(is_fed, networks.transformer_kva, np.nan)
    kind = np.where(is_fed, "transformer", "generation")
    if (feeds := plan.feeds) is not None:
        kva = np.where(feeds.is_fed, feeds.ratings.kva[feeds.transformer], kva)
        kind = np.where(feeds.node != feeds.transformer, "tap", kind)
    sent_kw = np.where(is_fed, networks.grid_kw, networks.plant_kw)
    columns = [
        cluster_tables.cluster_ids(each),
        mode_column(plan.cluster_mode),
        Column("kind", "Kind", kind),
        Column("peak_kw", "Joint peak (kW)", networks.peak_kw),
        Column("trafo_kva", "Transformer (kVA)", kva),
        *system_columns(systems),
        *_link_columns(plan),
        Column("sent_kw", "Peak that the MV line or the plant is sized for (kW)", sent_kw),
        *survey(plan).source_columns,
        *feed_columns(plan),
    ]
    return Table(columns, Shapes.points(networks.site_xy)).where(plan.is_built)


def lv_table(plan: Plan) -> Table:
    return whole_table(lv_slices(plan))


def lv_slices(plan: Plan, *added: Column) -> Iterator[Slice]:
    """The `added` columns have an entry for each cluster, which all its lines get."""
    added, found, before = (mode_column(plan.cluster_mode), *added), survey(plan), 0
    for at, part in enumerate(plan.networks.parts()):
        cluster, is_built = part.network, plan.is_built[part.network]
        designs = found.in_service(at, part)
        yield partial(_lv_rows, designs, is_built, cluster, _at(cluster, added), before)
        before += int(plan.networks.segments[cluster[is_built]].sum())


def pole_table(plan: Plan) -> Table:
    return whole_table(pole_slices(plan))


def pole_slices(plan: Plan, *added: Column) -> Iterator[Slice]:
    """The `added` columns have an entry for each cluster, which all its poles get."""
    before = 0
    for part in plan.networks.parts():
        cluster, is_built = part.network, plan.is_built[part.network]
        designs, is_fed = part.load()[0], plan.sources.is_transformer[cluster]
        yield partial(_pole_rows, designs, is_built, is_fed, cluster, _at(cluster, added), before)
        before += int(plan.networks.poles[cluster[is_built]].sum())


def _lv_rows(
    designs: LvDesigns, is_built: BoolArray, cluster: IntArray, added: list[Column], before: int
) -> Table:
    table = lv_tables.lv_line_table(designs.where(is_built), cluster[is_built])
    return _with_clusters(_after(before, table, "line_id", "parent_id"), cluster, added)


def _pole_rows(
    designs: LvDesigns,
    is_built: BoolArray,
    is_fed: BoolArray,
    cluster: IntArray,
    added: list[Column],
    before: int,
) -> Table:
    table = lv_tables.pole_table(designs.where(is_built), cluster[is_built], is_fed[is_built])
    return _with_clusters(_after(before, table, "pole_id"), cluster, added)


def _after(before: int, table: Table, *ids: str) -> Table:
    """With `ids` that count on from so many earlier rows."""
    columns = [
        replace(one, values=one.values + before) if one.name in ids else one
        for one in table.columns
    ]
    return Table(columns, table.shapes)


def _with_clusters(table: Table, cluster: IntArray, columns: list[Column]) -> Table:
    """With each row's entry of `columns`, which have one for each `cluster`."""
    place = np.searchsorted(cluster, np.asarray(table["cluster_id"]) - 1)
    return table.with_columns(*_at(place, columns))


def _at(rows: IntArray, columns: Iterable[Column]) -> list[Column]:
    return [replace(one, values=one.values[rows]) for one in columns]


def material_table(plan: Plan) -> Table:
    return whole_table(material_slices(plan))


def material_slices(plan: Plan) -> Iterator[Slice]:
    lines, count = plan_bill(plan), len(plan.networks)
    # What belongs to no cluster comes last.
    places = [np.where(one.cluster == NONE, count, one.cluster) for one in lines]
    for rows in row_slices(count + 1, _CLUSTERS_A_SLICE):
        kept = ((place >= rows.start) & (place < rows.stop) for place in places)
        some = [
            replace(one, cluster=one.cluster[at], quantity=one.quantity[at], cost=one.cost[at])
            for one, at in zip(lines, kept)
        ]
        yield partial(bill_table, some)


def mv_lines_table(plan: Plan) -> Table:
    """The grid's extensions, then the links between mini-grids."""
    grid, links = mv_table(plan.grid, plan_order(plan)), works_table(plan.pools.works)
    mode = np.repeat([Mode.GRID, Mode.MINIGRID], [len(grid), len(links)])
    columns = []
    for column in grid.columns:
        added = np.ma.masked_all(len(links), column.values.dtype)
        if column.name in {one.name for one in links.columns}:
            added = links[column.name]
        if column.name in ("line_id", "parent_id", "ext_id"):
            ids = grid["ext_id" if column.name == "ext_id" else "line_id"]
            added = added + np.asarray(ids).max(initial=0)
        columns.append(Column(column.name, column.label, np.ma.concatenate([column.values, added])))
    segments = [one.extensions.network.segments for one in (plan.grid.works, plan.pools.works)]
    return Table([*columns, mode_column(mode)], Shapes.lines(np.concatenate(segments)))


def substation_loads_table(plan: Plan) -> Table:
    return substation_table(plan.grid.works, plan.study.substations)


def lcoe_table(plan: Plan) -> Table:
    """Every option that each cluster could have."""
    return whole_table(lcoe_slices(plan))


def lcoe_slices(plan: Plan) -> Iterator[Slice]:
    for rows in row_slices(len(plan.networks), _CLUSTERS_A_SLICE):
        options = [
            replace(
                one,
                cost=combine(itemgetter(rows), one.cost),
                systems=combine(itemgetter(rows), one.systems),
                hydro_site=None if one.hydro_site is None else one.hydro_site[rows],
            )
            for one in plan.options
        ]
        ids = cluster_tables.cluster_ids(np.arange(rows.start, rows.stop))
        chosen = plan.choice[rows], plan.cluster_kwh_yr[rows]
        yield partial(option_table, options, *chosen, plan.offer.resources.hydro.site_id, ids)


def plan_order(plan: Plan) -> BuildOrder:
    """When the extensions and mini-grids are built."""
    return schedule(plan).build_order


def _link_columns(plan: Plan) -> list[Column]:
    site = np.full(len(plan.networks), NONE)
    for at, option in enumerate(plan.options):
        if option.hydro_site is not None:
            site = np.where(plan.choice == at, option.hydro_site, site)
    site_id = np.append(plan.offer.resources.hydro.site_id, 0)[site]
    return [
        village_extension_column(plan.grid.extensions),
        Column.of_ids("pool_id", "Interconnected mini-grids", plan.pools.label),
        Column("hydro_id", "Hydro site", site_id).only(site != NONE),
    ]


def _option_names(plan: Plan) -> np.typing.NDArray[np.str_]:
    return np.array([option.name for option in plan.options])
