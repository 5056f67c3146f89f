"""The estimator's error on Gulu's clusters that are outside its fit."""

from collections.abc import Iterator

import numpy as np

from electriplan.core.arrays import renumber
from electriplan.core.clustering.mgec import mgec
from electriplan.core.geometry.graphs import components_within
from electriplan.core.lv.estimator.check import check_estimator, share_within_pct
from electriplan.core.lv.estimator.metrics import network_metrics
from electriplan.core.lv.estimator.model import fit_estimator, make_designer
from electriplan.core.scenario.clustering import Clustering
from electriplan.core.scenario.estimator import FITS, Estimation
from electriplan.core.scenario.lv import Lv
from electriplan.core.scenario.model import Scenario
from support.data import places
from support.lv import KWH_YR_PER_W, mixed_demand

from .measure import Figure


def run() -> Iterator[Figure]:
    frame, xy, _ = places("gulu/buildings.shp")
    equal_w, mixed_w = np.full(len(xy), 100.0), mixed_demand(np.random.default_rng(0), len(xy))
    clusterings = {
        "RElect_MGEC": mgec(xy, equal_w, Clustering(), plane=frame.plane).label,
        "Settlements": renumber(components_within(xy, 100), min_size=5),
    }
    for clusters, label in clusterings.items():
        for demand, power_w in (("equal", equal_w), ("mixed", mixed_w)):
            case, loads = f"{clusters}, {demand}", (xy, power_w, power_w * KWH_YR_PER_W, label)
            metrics = network_metrics(*loads, frame.plane)
            for fit in FITS:
                scenario = Scenario(lv=Lv(estimator=Estimation(fit=fit)))
                design = make_designer(*loads, scenario, plane=frame.plane)
                estimator = fit_estimator(metrics, design, scenario)
                check = check_estimator(estimator, design, scenario, len(xy))
                target = 96.7 if fit == Estimation().fit else -np.inf
                share_pct = share_within_pct(check.error_pct)
                yield Figure(f"{case}, {fit} fit: within 20%", share_pct, "%", at_least=target)
            yield Figure(
                f"{case}, MST alone: within 20%", share_within_pct(check.mst_error_pct), "%"
            )
            yield Figure(f"{case}: networks checked", check.checked)
