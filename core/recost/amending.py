"""Small edits made on a network's own poles, so that what was surveyed of it still holds."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import NONE, BoolArray, FloatArray, IntArray
from ..demand.peak import consumer_peaks_kw
from ..geometry.plane import distance
from ..geometry.segments import intersect
from ..lv.catalogue import LvCatalogue
from ..lv.electrical.sizing import size_lines
from ..lv.model import LvDesigns
from ..lv.topology import loaded_wiring
from ..lv.wiring import Wiring
from ..network.passes import any_by_label
from ..network.radial import Network
from ..plan.model import Study
from ..planfile.state import StoredPlan
from ..progress import Progress
from ..scenario.lv import Lv
from ..tree import RadialTree
from .edits import Edits

_LAYOUT_RULES = (
    "poles",
    "max_span_m",
    "service_drop_m",
    "pole_connections",
    "building_clearance_m",
)


def amended(
    stored: StoredPlan,
    edits: Edits,
    wanted: BoolArray,
    study: Study,
    catalogue: LvCatalogue,
    progress: Progress,
) -> LvDesigns:
    """Those of the `wanted` clusters that keep all limits on their stored routes, sized again.

    Lines that now lead to nobody go, and a newcomer gets a drop or one new straight line.
    """
    homes, old, lv, count = edits.consumers, stored.networks.wiring, catalogue.lv, len(wanted)
    has_routes = np.append(stored.networks.length_m > 0, False)[edits.earlier]
    is_alike = all(getattr(lv, one) == getattr(stored.scenario.lv, one) for one in _LAYOUT_RULES)
    wanted = wanted & has_routes & is_alike & lv.poles
    cluster = np.full(len(stored.networks), NONE)
    cluster[edits.earlier[wanted]] = np.flatnonzero(wanted)
    is_pole = (old.consumer == NONE) & (cluster[old.network] != NONE)
    number = np.append(np.where(is_pole, np.cumsum(is_pole) - 1, NONE), NONE)
    poles = _Poles(number[old.parent[is_pole]], old.xy[is_pole], cluster[old.network[is_pole]])
    old_pole = np.full(len(stored.networks.label) + 1, NONE)
    old_pole[old.consumer] = number[old.parent]

    rows = np.flatnonzero(np.append(wanted, False)[edits.label])
    is_new = (homes.is_added | homes.is_moved | homes.is_regrouped)[rows]
    pole = np.where(is_new, NONE, old_pole[homes.earlier[rows]])
    segments = old.lines.segments if is_new.any() else np.empty((0, 2, 2))
    for at in np.flatnonzero(is_new).tolist():
        progress.check()
        xy, own = study.consumers.xy[rows[at]], int(edits.label[rows[at]])
        pole[at] = poles.serving(xy, own, pole, segments, study, lv)
    is_reached = ~any_by_label(edits.label[rows], pole == NONE, count)[edits.label[rows]]
    wiring = _sized(poles, rows[is_reached], pole[is_reached], count, study, catalogue, progress)

    group, network = np.unique(wiring.network, return_inverse=True)
    label = np.full(len(edits.label) + 1, NONE)
    label[wiring.consumer] = network
    return LvDesigns(label[:-1], group, replace(wiring, network=network), catalogue)


@dataclass
class _Poles:
    parent: IntArray
    xy: FloatArray
    cluster: IntArray

    def serving(
        self, xy: FloatArray, cluster: int, used: IntArray, lines: FloatArray, study: Study, lv: Lv
    ) -> int:
        """The nearest pole with room for a drop to `xy`, or else a new pole, or else `NONE`.

        `used` holds the pole of each drop so far. A new line crosses none of the `lines`.
        """
        own = np.flatnonzero(self.cluster == cluster)
        own = own[np.argsort(distance(self.xy[own], xy), kind="stable")]
        away_m = distance(self.xy[own], xy)
        drops = np.bincount(used + 1, minlength=len(self.xy) + 1)[1:]
        for pole in own[(away_m <= lv.service_drop_m) & (drops[own] < lv.pole_connections)]:
            if not study.barriers.block(np.array([[xy, self.xy[pole]]]))[0]:
                return int(pole)

        start, footprints = self.xy[own[0]], study.footprints
        place = xy + (start - xy) * min(0.5, 0.9 * lv.service_drop_m / max(away_m[0], 1e-9))
        # From just off its pole, which other lines touch too.
        way = np.array([[start + (xy - start) * 1e-3, xy]])
        if (
            away_m[0] < 1
            or study.barriers.block(way)[0]
            or intersect(np.broadcast_to(way, lines.shape), lines).any()
            or (footprints and distance(start, place) > lv.max_span_m)
            or footprints.cover(place[None], lv.building_clearance_m)[0]
            or footprints.crossed_by(np.array([[start, place]]))[0]
        ):
            return NONE
        self.parent, self.cluster = np.append(self.parent, own[0]), np.append(self.cluster, cluster)
        self.xy = np.vstack([self.xy, place])
        return len(self.xy) - 1


def _sized(
    poles: _Poles,
    rows: IntArray,
    pole: IntArray,
    count: int,
    study: Study,
    catalogue: LvCatalogue,
    progress: Progress,
) -> Wiring:
    """The sound networks that serve the consumers in `rows`, each from its `pole`."""
    if not len(rows):
        return Wiring.empty()
    one, lv = study.consumers, catalogue.lv
    consumer = np.append(np.full(len(poles.xy), NONE), rows)
    tree, xy = RadialTree(np.append(poles.parent, pole)), np.vstack([poles.xy, one.xy[rows]])
    is_needed = tree.sum_downstream((consumer != NONE) * 1.0) > 0
    lines = Network.straight(tree, xy, study.frame.plane).keep(is_needed)[0]
    network = np.append(poles.cluster, poles.cluster[pole])[is_needed]
    tree, consumer = lines.tree, consumer[is_needed]

    peaks = consumer_peaks_kw(one.power_w, one.energy_kwh_yr, one.class_index, catalogue.scenario)
    base_kw, swing_kw, kwh_yr = (np.append(it, 0.0)[consumer] for it in (*peaks, one.energy_kwh_yr))
    wiring, hours = loaded_wiring(lines, network, consumer, base_kw, swing_kw, kwh_yr, lv)

    kva = wiring.flow_kw / lv.power_factor
    drop_pct = 100 * tree.sum_upstream(kva * lines.length_m) * catalogue.drop_pu_kva_m[-1]
    fails = (drop_pct > lv.max_drop_pct) | (kva > catalogue.transformer_kva.max())
    fails |= kva * lines.has_line > catalogue.rating_kva.max()
    fails |= tree.sum_upstream(lines.length_m) > (lv.max_reach_m or np.inf)
    tried = ~any_by_label(network, fails, count)[network]
    return size_lines(
        wiring.where(tried), hours[tried], np.full(count, np.inf), catalogue, progress
    )
