"""The homes that existing transformers and LV lines should take, before the general search."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import NONE, BoolArray, FloatArray, IntArray, renumber, sum_by_label
from ...demand.peak import joint_peak_kw, peak_sums
from ...finance.costs import Cost
from ...geometry.plane import distance, spatial_order
from ...geometry.segments import NO_SEGMENTS
from ...grid.rules import must_connect
from ...lv.budget import within_budget
from ...lv.model import LvDesigns
from ...network.passes import any_by_label, first_by_label
from ...parallel.workspace import Workspace
from ...progress import SILENT, Progress
from ...supply.cost_tables import SupplyCostTables
from ...supply.grid import grid_option
from ...supply.loads import Loads
from ...supply.option import Mode, cheapest
from ...tree import RadialTree
from ..existing.loading import ExistingGrid
from ..existing.reach import HomeTrees, grow_trees
from ..model import Study
from ..networks import DROP_SHARE, design_at_sites, joined, no_networks
from ..pricing.densify import Densifier
from ..pricing.options import grid_before_mv, meters, minigrid_options
from ..standalone import standalone_systems
from .access import line_access_yr

_DROP_SHARES = (DROP_SHARE, 0.8, 0.65, 0.5, 0.5, DROP_SHARE)
"""Of the allowed voltage drop, what each round designs for. The last has only service drops."""
_SMALLER, _DEARER = 0.8, 1.3
"""On the load of a network that did not fit, and on the lines of one that did not pay."""
_MARGIN = 1.1
"""On a joint peak, for losses and uneven phases."""
_USUAL_LOSSES, _USUAL_SWING = 0.03, 0.2
"""Of one more consumer's energy, and of its swing, what a network's source sees more."""


def densified_networks(
    study: Study, tables: SupplyCostTables, work: Workspace, progress: Progress
) -> LvDesigns:
    """Networks from existing sources that keep all limits and cost less than other supply.

    The trees that pay by estimate are designed, checked and priced. One that fails is tried again
    with fewer homes.
    """
    scenario, one = within_budget(tables.scenario), study.consumers
    grid, networks = study.existing_grid(scenario), no_networks(len(one), scenario)
    rows = spatial_order(one.xy, one.power_w, one.energy_kwh_yr)
    rows = rows[~study.has_power[rows]]
    if grid is None or not (len(rows) and scenario.options.grid and scenario.options.densify):
        return networks
    region = np.zeros(len(one), dtype=np.int64) if work.region is None else work.region
    trees = grow_trees(grid, one.xy[rows], region[rows], study.barriers, progress.part(0, 0.1))
    rows = rows[trees.home]
    if not len(rows):
        return networks
    alone_yr = standalone_systems(one, tables).cost.cost_yr
    near = must_connect(one.xy, study.sources, study.substations, study.frame.plane, scenario)
    sums = peak_sums(one, scenario)
    # One who must be connected would otherwise need a transformer.
    source_yr = grid.catalogue.transformer_cost(grid.catalogue.transformer_price.min()).cost_yr
    gain_yr = alone_yr - _supply_yr(study, grid, sums)
    prize_yr = np.where(near, np.maximum(gain_yr, 0) + source_yr, gain_yr)
    homes = _Homes(trees, prize_yr[rows], sums[rows])
    kept, may_upgrade = _within_capacity(homes, grid)

    top = np.where(grid.supply.tree.is_root[trees.node], trees.node, NONE)
    top = np.where(top == NONE, len(grid.supply.tree) + RadialTree(trees.parent).root, top)
    group = renumber(top.astype(np.int64) * (region.max() + 1) + region[rows])
    count, link_yr = group.max() + 1, trees.link_yr
    site_xy = trees.site_xy[first_by_label(group, count)]
    waiting = np.ones(count, dtype=bool)
    for turn, share in enumerate(_DROP_SHARES):
        part = progress.part(1 - 0.9 / 2**turn, 1 - 0.45 / 2**turn)
        tried = kept & waiting[group] & (trees.is_drop | (turn < len(_DROP_SHARES) - 1))
        if not tried.any():
            continue
        label = np.full(len(one), NONE)
        label[rows[tried]] = group[tried]
        fresh = design_at_sites(study, scenario, work, part, label, NO_SEGMENTS, site_xy, share)
        fresh = fresh.where(distance(fresh.site_xy, site_xy[fresh.group]) < 0.01)
        networks = joined(networks, fresh)
        rival_yr = _rival_yr(study, tables, networks, alone_yr)
        compulsory = networks.total(near * 1.0) > 0
        offer = Densifier(study, scenario, networks, part, grid).offer(
            rival_yr, compulsory, may_upgrade
        )
        is_fed = is_dear = np.zeros(len(networks), dtype=bool)
        if offer is not None:
            is_fed = offer.feeds.is_fed
            is_dear = ~is_fed & np.isfinite(offer.option.cost.cost_yr)
        dear = any_by_label(networks.group, is_dear, count)
        networks = networks.where(is_fed)
        waiting = np.bincount(networks.group, minlength=count) == 0
        link_yr = link_yr * np.where(dear[group], _DEARER, 1)
        load_kw = homes.running_kw(group, kept)
        most_kw = np.zeros(count)
        np.maximum.at(most_kw, group[kept], load_kw[kept])
        fits = (~waiting | dear)[group] | (load_kw <= _SMALLER * most_kw[group])
        kept = trees.paying(homes.prize_yr, link_yr, kept & fits)
    return replace(networks, group=np.arange(len(networks)))


@dataclass(frozen=True)
class _Homes:
    """One entry a home of the trees."""

    trees: HomeTrees
    prize_yr: FloatArray
    """What the grid saves it, before any line."""
    peak_sums: FloatArray

    def running_kw(self, label: IntArray, kept: BoolArray) -> FloatArray:
        """The peak of the `kept` homes of each one's label that are no farther along new lines.

        A drop has a fuse of its own, and so its peak adds up in full.
        """
        order = np.lexsort((np.round(self.trees.path_m, 3), label))
        base_kw, swing_kw2 = (self.peak_sums * kept[:, None]).T
        is_drop, start = self.trees.is_drop, first_by_label(label[order], label.max() + 1)
        parts = np.column_stack([base_kw + np.sqrt(swing_kw2) * is_drop, swing_kw2 * ~is_drop])
        total = np.cumsum(parts[order], axis=0)
        total -= (total - parts[order])[start[label[order]]]
        running_kw = np.empty(len(label))
        running_kw[order] = joint_peak_kw(*np.maximum(total, 0).T)
        return np.round(running_kw, 6)


def _within_capacity(homes: _Homes, grid: ExistingGrid) -> tuple[BoolArray, BoolArray]:
    """The homes that pay and fit, and the upgrades that are worth designing for.

    Each transformer takes its nearest homes, at the size that saves most.
    """
    trees, (count, sizes) = homes.trees, grid.may_upgrade.shape
    transformer = grid.supply.tree.root[trees.node]
    paying = trees.paying(homes.prize_yr, trees.link_yr, np.ones(len(transformer), dtype=bool))
    needed_kva = homes.running_kw(transformer, paying) * _MARGIN / grid.scenario.lv.power_factor
    kept, most_yr = np.zeros_like(paying), np.full(count, -np.inf)
    most_kva = grid.standing.kva
    for size in (NONE, *range(sizes)):
        row = np.full(count, size)
        is_open = any_by_label(transformer, paying & ~kept, count)
        is_open &= True if size == NONE else grid.may_upgrade[:, size]
        if not is_open.any():
            continue
        ratings = grid.upgraded(row)
        fits = needed_kva <= np.maximum(grid.spare_kva(ratings), 0).sum(axis=1)[transformer]
        found = trees.paying(homes.prize_yr, trees.link_yr, paying & fits)
        gain_yr = sum_by_label(transformer, (homes.prize_yr - trees.link_yr) * found, count)
        gain_yr -= grid.upgrade_cost(row).cost_yr
        is_better = is_open & (gain_yr > most_yr)
        kept = np.where(is_better[transformer], found, kept)
        most_yr = np.where(is_better, gain_yr, most_yr)
        most_kva = np.where(is_better, ratings.kva, most_kva)
    # A single-phase transformer may have to go for its phases, and not for its size.
    is_free = (most_kva > grid.standing.kva) | (grid.standing.phases == 1)
    return kept, grid.may_upgrade & is_free[:, None]


def _supply_yr(study: Study, grid: ExistingGrid, sums: FloatArray) -> FloatArray:
    """What each consumer would add to the cost of a network on the grid, but for lines."""
    one, each = study.consumers, np.ones(len(sums), dtype=np.int64)
    added_kw = sums[:, 0] + _USUAL_SWING * np.sqrt(sums[:, 1])
    loads = Loads(one.xy, each, one.energy_kwh_yr[:, None], one.power_w / 1000, added_kw)
    meter = meters(each, Mode.GRID, grid.scenario)
    return grid_option(loads, _USUAL_LOSSES * one.energy_kwh_yr, meter, grid.scenario).cost.cost_yr


def _rival_yr(
    study: Study, tables: SupplyCostTables, networks: LvDesigns, alone_yr: FloatArray
) -> FloatArray:
    """The cheapest of stand-alone systems, a mini-grid, and a new transformer with its own spur."""
    least_yr = networks.total(alone_yr)
    if not len(networks):
        return least_yr
    loads = Loads.of(study.consumers, networks.label, networks.site_xy)
    minigrids = minigrid_options(networks, loads, tables, SILENT)
    own = grid_before_mv(networks, loads, tables.scenario)
    spur = Cost.yearly(line_access_yr(networks.site_xy, study.sources, study, tables.scenario))
    return np.minimum(least_yr, cheapest([*minigrids, replace(own, cost=own.cost + spur)])[1])
