"""LV designs against pandapower, a MILP and GISEle's own design."""

from collections.abc import Iterator

import numpy as np

from electriplan.core.clustering.mgec import mgec
from electriplan.core.report.lv_tables import lv_line_table
from electriplan.core.scenario.clustering import Clustering
from electriplan.core.scenario.lv import Lv
from support import lv
from support.data import places

from .measure import Figure

GISELE_COST = 3.74e6
GISELE_TRANSFORMERS = 335


def run() -> Iterator[Figure]:
    yield from _power_flow()
    gaps_pct = lv.milp_gaps_pct(np.random.default_rng(0), 300)
    yield Figure("Conductors above the MILP, mean of 300 networks", gaps_pct.mean(), "%")
    yield Figure("Conductors above the MILP, worst", gaps_pct.max(), "%", at_most=1)
    yield from _gisele()


def _power_flow() -> Iterator[Figure]:
    frame, xy, _ = places("gulu/buildings.shp")
    label = mgec(xy, np.full(len(xy), 100.0), Clustering(), plane=frame.plane).label
    power_w = 3 * lv.mixed_demand(np.random.default_rng(0), len(xy))
    designs = lv.design(xy, power_w, label, plane=frame.plane)
    lines = lv_line_table(designs)
    drop_pct, load_pct = lv.pandapower_on(lv.table_rows(lines), Lv())
    difference_pct = np.abs(drop_pct - lines["drop_pct"]).max()
    yield Figure("Gulu networks given to pandapower", len(designs), at_least=100)
    yield Figure("Largest voltage difference", 1e4 * difference_pct, "ppm", at_most=1000)
    yield Figure("Largest drop by pandapower", drop_pct.max(), "%", at_most=10)
    yield Figure("Highest loading by pandapower", load_pct.max(), "%", at_most=100)


def _gisele() -> Iterator[Figure]:
    frame, xy, _ = places("gulu/gisele_result/users.shp")
    # More transformers than GISEle's would be cheaper still; the allowance holds their number down.
    for feed_cost in range(0, 1000, 25):
        designs = lv.design(xy, lv=lv.gisele_prices(feed_cost), plane=frame.plane)
        if len(designs) <= GISELE_TRANSFORMERS:
            break
    cost = (designs.cost + designs.transformer).investment.sum()
    yield Figure("GISEle's users served", designs.consumers.sum(), at_least=7407)
    yield Figure("Allowance for each source, not billed", feed_cost)
    yield Figure("Transformers", len(designs), at_most=GISELE_TRANSFORMERS)
    yield Figure("Lines", designs.length_m.sum() / 1000, "km")
    yield Figure("Longest reach", designs.reach_m.max(), "m", at_most=720)
    yield Figure("Cost", cost)
    yield Figure("Saving on GISEle", 100 * (1 - cost / GISELE_COST), "%", at_least=10)
