"""A clustering as layers, before any costs."""

from __future__ import annotations

import numpy as np

from ...arrays import NONE, BoolArray, FloatArray, IntArray
from ...clustering.clusters import Clusters
from ...geometry.corridors import corridors
from ...geometry.shapes import Shapes
from ...lv.model import LvDesigns
from ...network.radial import Network
from ..table import Column, Table
from .lines import line_table


def cluster_ids(index: IntArray) -> Column:
    return Column.of_ids("cluster_id", "Cluster", index)


def consumer_table(xy: FloatArray, label: IntArray, power_w: FloatArray) -> Table:
    return Table(
        [
            Column.of_ids("cons_id", "Consumer", np.arange(len(xy))),
            cluster_ids(label),
            Column("power_w", "Peak power (W)", power_w),
        ],
        Shapes.points(xy),
    )


def cluster_table(clusters: Clusters, power_w: FloatArray) -> Table:
    return Table(
        [
            cluster_ids(np.arange(len(clusters))),
            Column("consumers", "Consumers", clusters.consumers),
            Column("power_w", "Peak power (W)", clusters.total(power_w)),
            Column("lv_m", "LV lines (m)", clusters.lv_m),
            Column("max_long_m", "Reach from the centre (m)", clusters.reach_m),
        ],
        _outlines(clusters.network, clusters.label, clusters.label != NONE),
    )


def network_outlines(designs: LvDesigns) -> Shapes:
    """One polygon around each network's lines and consumers, clear of the others."""
    wiring = designs.wiring
    return _outlines(wiring.lines, wiring.network, wiring.consumer != NONE)


def _outlines(network: Network, label: IntArray, is_consumer: BoolArray) -> Shapes:
    # A lone source has no line, and may have no consumer at its place.
    is_point = is_consumer | (network.tree.is_root & (label != NONE))
    segments = np.concatenate([network.segments, np.repeat(network.xy[is_point, None], 2, axis=1)])
    return corridors(segments, np.append(label[network.has_line], label[is_point]))


def site_table(clusters: Clusters) -> Table:
    return Table(
        [
            cluster_ids(np.arange(len(clusters))),
            Column.of_ids("cons_id", "Central consumer", clusters.centre),
        ],
        Shapes.points(clusters.site_xy),
    )


def lv_table(clusters: Clusters) -> Table:
    network = clusters.network
    far_end = np.flatnonzero(network.has_line)
    return line_table(network).with_columns(
        cluster_ids(clusters.label[far_end]),
        Column.of_ids("from_cons", "Upstream consumer", network.tree.parent[far_end]),
        Column.of_ids("to_cons", "Downstream consumer", far_end),
    )
