"""Every pole of some networks, with its duty, its stays and its earth."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import NONE, BoolArray, FloatArray, IntArray, expand, sum_by_label
from ..scenario.lv import Lv
from ..tree import RadialTree
from .layout.ties import as_complex
from .wiring import Wiring

DUTIES = np.array(["line", "bend", "end", "plant"])
IN_LINE, BEND, END, SOURCE = range(4)


@dataclass(frozen=True)
class Poles:
    """One entry a pole. Those of a segment run from its far end back."""

    node: IntArray
    """The node whose segment it carries."""
    place: IntArray
    """Its count back along that segment: 0 at the node itself."""
    xy: FloatArray
    duty: IntArray
    """Its index in `DUTIES`. A pole where the line branches is a bend."""
    stays: IntArray
    is_earthed: BoolArray

    def fittings(self, lv: Lv) -> FloatArray:
        """The cost of each pole's strain fittings, stays and earth."""
        strain = lv.strain_fittings_cost * (self.duty != IN_LINE)
        return np.asarray(strain + lv.stay_cost * self.stays + lv.earth_cost * self.is_earthed)


def list_poles(wiring: Wiring, tree: RadialTree, lv: Lv) -> Poles:
    """Every pole of the wiring, with a stay where its lines' pulls do not cancel.

    Service drops are slack. The neutral is earthed at the source, at every end and at intervals
    along each path.
    """
    count, place = len(tree), as_complex(wiring.xy)
    lines = np.flatnonzero((wiring.consumer == NONE) & ~tree.is_root)
    above = tree.parent[lines]
    step = place[lines] - place[above]
    pull = np.append(step, -step) / np.tile(np.maximum(np.abs(step), 1e-9), 2)
    ends = np.append(above, lines)
    arms = np.bincount(ends, minlength=count)
    net = np.hypot(np.bincount(ends, pull.real, count), np.bincount(ends, pull.imag, count))
    is_pulled = net > 2 * np.sin(np.radians(lv.bend_deg) / 2) + 1e-6
    duty = np.select(
        [tree.is_root, arms == 1, is_pulled | (arms > 2)], [SOURCE, END, BEND], IN_LINE
    )

    node, back = expand(wiring.poles)
    share, at_node = back / wiring.poles[node], back == 0
    xy = wiring.xy[node] + share[:, None] * (wiring.xy[tree.parent[node]] - wiring.xy[node])
    span_m = wiring.length_m[node] / wiring.poles[node]
    path_m = tree.sum_upstream(wiring.length_m)[node] - back * span_m
    here, before = (
        np.floor(np.round(one, 3) / lv.earth_every_m) for one in (path_m, path_m - span_m)
    )
    duty = np.where(at_node, duty[node], IN_LINE)
    is_earthed = (here > before) | (duty == END) | (duty == SOURCE)
    return Poles(node, back, xy, duty, (is_pulled[node] & at_node).astype(np.int64), is_earthed)


def with_fittings(wiring: Wiring, tree: RadialTree, lv: Lv) -> Wiring:
    """The wiring with the cost of its poles' strain fittings, stays and earths."""
    listed = list_poles(wiring, tree, lv)
    return replace(wiring, fittings=sum_by_label(listed.node, listed.fittings(lv), len(tree)))
