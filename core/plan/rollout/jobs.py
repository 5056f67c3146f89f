"""A plan as jobs that are paid for one after another."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import NONE, BoolArray, FloatArray, IntArray, sum_by_label
from ...supply.option import Mode
from ..model import Plan
from ..pricing.options import meters
from ..standalone import UNSERVED
from .households import arrival_years


@dataclass(frozen=True)
class Jobs:
    """First the nodes of the grid's new MV lines, then the clusters, then single consumers.

    A single job is a stand-alone system, or a new household's meter. The investments add up to
    the plan's.
    """

    parent: IntArray
    """The job that feeds it, or `NONE`."""
    investment: FloatArray
    mode: IntArray
    earliest: IntArray
    """The year from 0 before which nobody lives there."""
    of_cluster: IntArray
    """Those that share a plant or an upgrade are one job. `NONE` where no network is built."""
    of_consumer: IntArray
    """The job that connects each. `NONE` for one who has power, or whom no supply suits."""
    nodes: int

    def __len__(self) -> int:
        return len(self.parent)

    @property
    def networks(self) -> int:
        """How many jobs come before the single ones."""
        return self.nodes + len(self.of_cluster)

    def count(self, consumers: BoolArray | bool = True) -> FloatArray:
        """How many of these consumers each job connects."""
        jobs = self.of_consumer[np.broadcast_to(consumers, len(self.of_consumer))]
        return np.bincount(jobs + 1, minlength=len(self) + 1)[1:].astype(float)


def plan_jobs(plan: Plan) -> Jobs:
    works, mode = plan.grid.works, plan.consumer_mode
    lines, arrival = works.extensions, arrival_years(plan.study)
    nodes, clusters = len(lines.network.tree), len(plan.networks)
    upgrade = plan.shared_upgrade
    together = np.where(upgrade == NONE, plan.plant, clusters + upgrade)
    _, first, plant = np.unique(together, return_index=True, return_inverse=True)
    of_cluster = np.where(plan.is_built, nodes + first[plant], NONE)
    network = np.append(of_cluster, NONE).astype(np.int32)[plan.networks.label]

    is_dark = (np.array(plan.own.names) == UNSERVED)[plan.own.choice] | plan.has_power
    singles = np.flatnonzero(np.where(network == NONE, ~is_dark, arrival != NONE))
    of_consumer = np.where(plan.has_power, NONE, network)
    of_consumer[singles] = nodes + clusters + np.arange(len(singles))
    meter = np.array([float(meters(np.ones(1), one, plan.scenario).investment[0]) for one in Mode])
    systems, row = plan.own.distinct
    single = np.where(
        network[singles] == NONE, systems.investment[row[singles]], meter[mode[singles]]
    )

    own = plan.cluster_cost.investment - np.where(plan.grid.served, plan.grid.cost.investment, 0.0)
    investment = np.append(works.total.investment, np.zeros(clusters))
    investment += sum_by_label(of_cluster, own, len(investment))
    investment -= sum_by_label(network[singles], single, len(investment))
    earliest = np.append(np.zeros(nodes, dtype=int), np.full(clusters, max(arrival.max(), 0)))
    if plan.study.arrival is not None:
        np.minimum.at(earliest, network[network != NONE], np.maximum(arrival, 0)[network != NONE])
    return Jobs(
        parent=np.concatenate([lines.network.tree.parent, lines.node, network[singles]]),
        investment=np.append(np.maximum(investment, 0), single),
        mode=np.concatenate([np.full(nodes, Mode.GRID), plan.cluster_mode, mode[singles]]).astype(
            np.int8
        ),
        earliest=np.append(earliest, np.maximum(arrival[singles], 0)),
        of_cluster=of_cluster,
        of_consumer=of_consumer,
        nodes=nodes,
    )
