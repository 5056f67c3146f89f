"""Random edits of a plan, priced where they are made, and by `recost`. None uses the search."""

from dataclasses import dataclass, field
from operator import itemgetter

import numpy as np
from scipy.spatial import cKDTree

from electriplan.core.arrays import NONE, combine, members_by_label
from electriplan.core.geometry.segments import closest_points
from electriplan.core.grid.design.designer import MvDesigner
from electriplan.core.lv.design import design_networks
from electriplan.core.plan.pricing.options import grid_before_mv, minigrid_options
from electriplan.core.planfile.reading import read_plan_file
from electriplan.core.planfile.writing import write_plan_file
from electriplan.core.progress import SILENT
from electriplan.core.recost.run import recost
from electriplan.core.supply.loads import Loads
from electriplan.core.supply.option import Mode, cheapest
from support.plans import edit as run_sql

KINDS = ("merge", "split", "dissolve", "move", "force")
_NEAREST = 8


@dataclass
class Edit:
    kind: str
    old: list
    """The clusters that it changes."""
    groups: list = field(default_factory=list)
    """The members that each of them then has, and those of any new cluster."""
    force: str = ""
    saving_yr: float = -np.inf


def random_edits(plan, count, rng):
    """So many different edits, of each kind in turn, or fewer if the plan allows no more."""
    label, xy = plan.consumer_cluster, plan.study.consumers.xy
    members, built = members_by_label(plan.networks.label), np.flatnonzero(plan.is_built)
    near = cKDTree(xy).query(xy, _NEAREST)[1]
    borders = np.array(
        [(row, label[near[row, at]]) for row, at in np.argwhere(label[near] != label[:, None])]
    )
    borders = np.unique(borders.reshape(-1, 2), axis=0)
    sites = cKDTree(plan.networks.site_xy[built])

    def draw(kind):
        one = rng.choice(built)
        own = members[one]
        if kind == "merge" and len(built) > 1:
            other = built[sites.query(plan.networks.site_xy[one], 2)[1][1]]
            return Edit(kind, sorted([one, other]), [np.union1d(own, members[other]), own[:0]])
        if kind == "split":
            along = xy[own] @ rng.normal(size=2)
            stays = along <= np.quantile(along, rng.uniform(0.5, 0.8))
            return Edit(kind, [one], [own[stays], own[~stays]])
        if kind == "move" and len(borders):
            row, target = borders[rng.integers(len(borders))]
            old = [at for at in (label[row], target) if at != NONE]
            return Edit(kind, old, [np.setxor1d(members[at], [row]) for at in old])
        if kind == "force":
            one = rng.integers(len(members))
            modes = [mode for mode in (Mode.GRID, Mode.MINIGRID) if mode != plan.cluster_mode[one]]
            return Edit(kind, [one], [members[one]], modes[rng.integers(len(modes))].name.lower())
        return Edit("dissolve", [one], [own[:0]])

    found = {}
    for turn in range(20 * count):
        one = draw(KINDS[turn % len(KINDS)])
        found.setdefault((*one.old, one.force, *(own.tobytes() for own in one.groups)), one)
        if len(found) == count:
            break
    return list(found.values())


def price_locally(plan, edits):
    """Set each `saving_yr` from true designs; one that no single network can serve keeps -inf.

    A transformer taps the nearest MV line, and a line that then leads to nobody is refunded.
    """
    study, scenario, lines = plan.study, plan.scenario, plan.grid.extensions
    groups = [own for one in edits for own in one.groups if len(own)]
    each = combine(itemgetter(np.concatenate(groups)), study.consumers)
    sizes = np.array([len(own) for own in groups])
    demand = (each.xy, each.power_w, each.energy_kwh_yr, np.repeat(np.arange(len(groups)), sizes))
    networks = design_networks(
        *demand, scenario, plane=study.frame.plane, class_index=each.class_index
    )
    loads, site_xy = Loads.of(each, networks.label, networks.site_xy), networks.site_xy
    whole = np.flatnonzero(networks.consumers == sizes[networks.group])
    network = dict(zip(networks.group[whole].tolist(), whole.tolist()))
    minigrid_yr = cheapest(minigrid_options(networks, loads, plan.offer, SILENT))[1]
    grid_yr = grid_before_mv(networks, loads, scenario).cost.cost_yr
    metre_yr = MvDesigner(np.empty(0), np.empty(0), scenario).cost_yr_m
    alone_yr, members = plan.own.cost.cost_yr, members_by_label(plan.networks.label)
    own_yr = plan.cluster_cost.cost_yr - np.where(lines.served, plan.grid.cost.cost_yr, 0)

    numbers = iter(range(len(groups)))
    for one in edits:
        left = lines.serving(lines.served & ~np.isin(np.arange(len(members)), one.old))
        saving_yr = metre_yr * (lines.priced_m.sum() - left.priced_m.sum())
        saving_yr += sum(own_yr[at] - alone_yr[members[at]].sum() for at in one.old)
        segments = np.concatenate([study.sources, left.network.segments])
        for own in filter(len, one.groups):
            if (at := network.get(next(numbers))) is None:
                saving_yr = -np.inf
                continue
            taps = closest_points(site_xy[at], segments)
            away_m = np.hypot(*(taps - site_xy[at]).T)
            cost_yr = {
                "minigrid": minigrid_yr[at],
                "grid": grid_yr[at] + metre_yr * away_m.min(initial=np.inf),
            }
            saving_yr += alone_yr[own].sum() - cost_yr.get(one.force, min(cost_yr.values()))
            if not one.force and cost_yr["grid"] < cost_yr["minigrid"]:
                segments = np.concatenate([segments, [[site_xy[at], taps[away_m.argmin()]]]])
        one.saving_yr = saving_yr


def gaining_together(edits):
    """The edits that save anything, the best first, but for those at a cluster already edited."""
    chosen, taken = [], set()
    for one in sorted(edits, key=lambda one: -one.saving_yr):
        touched = {*one.old, *(-1 - np.concatenate(one.groups)).tolist()}
        if one.saving_yr > 0 and taken.isdisjoint(touched):
            chosen.append(one)
            taken |= touched
    return chosen


def recost_saving_yr(plan, edits, path, crs):
    """Make the edits in a plan file as a planner would, and cost it again."""
    if not path.exists():
        write_plan_file(path, plan, crs)
    edited = path.with_name("edited.gpkg")
    edited.write_bytes(path.read_bytes())
    statements, new_id = [], len(plan.networks) + 1
    for one in edits:
        ids = [at + 1 for at in one.old]
        if one.force:
            statements.append(
                f"UPDATE clusters SET force = '{one.force}' WHERE cluster_id = {ids[0]}"
            )
            continue
        statements += [
            f"UPDATE consumers SET cluster_id = NULL WHERE cluster_id = {at}" for at in ids
        ]
        for own, at in zip(one.groups, [*ids, new_id]):
            rows = ", ".join(map(str, own + 1))
            statements.append(f"UPDATE consumers SET cluster_id = {at} WHERE cons_id IN ({rows})")
        new_id += 1
    run_sql(edited, *statements)
    return plan.total_cost_yr - recost(read_plan_file(edited)).plan.total_cost_yr
