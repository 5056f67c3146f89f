"""The cheapest plan of a few consumers, from a true design of every subset. It uses no search."""

from functools import cache
from operator import itemgetter

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

from electriplan.core.arrays import combine
from electriplan.core.grid.design.designer import MvDesigner
from electriplan.core.lv.budget import within_budget
from electriplan.core.lv.design import design_networks
from electriplan.core.plan.pricing.options import grid_before_mv, minigrid_options, route_grid
from electriplan.core.plan.standalone import standalone_systems
from electriplan.core.progress import SILENT
from electriplan.core.supply.loads import Loads
from electriplan.core.supply.option import cheapest
from reference.costdriven import subsets

_STEINER_RATIO = 0.82
"""No tree in the plane is shorter than this share of the minimum spanning tree."""


def least_cost_yr(study, tables):
    """Over all partitions and modes, for a grid of one substation and with no linked mini-grids.

    MV lines are designed for every choice of transformers that a lower bound does not rule out.
    """
    scenario, count = within_budget(tables.scenario), len(study.consumers)
    consumer, subset = subsets(count)
    each = combine(itemgetter(consumer), study.consumers)
    demand = (each.xy, each.power_w, each.energy_kwh_yr, subset)
    networks = design_networks(
        *demand, scenario, plane=study.frame.plane, class_index=each.class_index
    )
    loads = Loads.of(each, networks.label, networks.site_xy)
    # A subset that must be split is among the partitions already.
    whole = np.flatnonzero(networks.consumers == np.bincount(subset)[networks.group])
    network = dict(zip((networks.group[whole] + 1).tolist(), whole.tolist()))
    minigrid_yr = cheapest(minigrid_options(networks, loads, tables, SILENT))[1]
    grid_yr = grid_before_mv(networks, loads, scenario).cost.cost_yr
    alone_yr = standalone_systems(study.consumers, tables).cost.cost_yr

    def parts(mask):
        """The subsets that hold the lowest member, and can be one network."""
        return [one for one in network if one & mask == one and one & mask & -mask]

    @cache
    def off_grid_yr(mask):
        if not mask:
            return 0.0
        lowest = mask & -mask
        shared = (minigrid_yr[network[one]] + off_grid_yr(mask ^ one) for one in parts(mask))
        return min([alone_yr[lowest.bit_length() - 1] + off_grid_yr(mask ^ lowest), *shared])

    @cache
    def on_grid(mask):
        """Every set of disjoint subsets, each of which is cheaper on the grid but for MV lines."""
        if not mask:
            return [()]
        worth = [one for one in parts(mask) if grid_yr[network[one]] < off_grid_yr(one)]
        with_lowest = [(one, *rest) for one in worth for rest in on_grid(mask ^ one)]
        return on_grid(mask & (mask - 1)) + with_lowest

    everyone = 2**count - 1
    least_yr = off_grid_yr(everyone)
    if not len(study.sources):
        return least_yr
    metre_yr = MvDesigner(np.empty(0), np.empty(0), scenario).cost_yr_m
    site_xy, station_xy, peak_kw = networks.site_xy, study.sources[0, 0], networks.grid_kw
    sent_kwh_yr = loads.total_kwh_yr + networks.grid_losses_kwh_yr
    away_m, choices = np.hypot(*(site_xy - station_xy).T), []
    for masks in on_grid(everyone)[1:]:
        fed = [network[one] for one in masks]
        cost_yr = grid_yr[fed].sum() + off_grid_yr(everyone - sum(masks))
        choices.append((cost_yr + metre_yr * away_m[fed].max(), cost_yr, fed))
    for bound_yr, cost_yr, fed in sorted(choices):
        if bound_yr >= least_yr:
            break
        xy = np.vstack([site_xy[fed], station_xy])
        tree_m = minimum_spanning_tree(cdist(xy, xy)).sum()
        if cost_yr + metre_yr * _STEINER_RATIO * tree_m < least_yr:
            places = (site_xy[fed], np.full(len(fed), np.inf), peak_kw[fed], sent_kwh_yr[fed])
            grid = route_grid(study, scenario, *places, SILENT)
            if grid.served.all():
                least_yr = min(least_yr, cost_yr + grid.works.total.cost_yr.sum())
    return least_yr
