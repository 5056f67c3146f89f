"""What 500 random edits of Gulu's plan would save."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from electriplan.core.demand.consumers import Consumers
from electriplan.core.plan.model import Study
from electriplan.core.plan.pipeline import make_plan
from electriplan.core.scenario.model import Scenario
from support.countries import tiled_gulu
from support.planner_edits import (
    KINDS,
    gaining_together,
    price_locally,
    random_edits,
    recost_saving_yr,
)

from .measure import Figure

_EDITS, _CONFIRMED = 500, 3
_CRS = "EPSG:32636"


def run() -> Iterator[Figure]:
    (frame, xy, stations), scenario = tiled_gulu(1), Scenario()
    study = Study(frame, Consumers.with_defaults(xy, scenario.demand), np.stack([stations] * 2, 1))
    plan = make_plan(study, scenario)
    yield Figure("The plan", plan.total_cost_yr, "a year")
    edits, pct = random_edits(plan, _EDITS, np.random.default_rng(0)), 100 / plan.total_cost_yr
    price_locally(plan, edits)
    for kind in KINDS:
        saving_yr = np.array([one.saving_yr for one in edits if one.kind == kind])
        built, saving = np.isfinite(saving_yr).sum(), np.sum(saving_yr > 0)
        counts = f"{len(saving_yr)} tried, {built} can be built, {saving} save"
        yield Figure(f"{kind}: {counts}; the best", pct * saving_yr.max(), "%", at_most=0.05)
    gaining = gaining_together(edits)
    yield Figure(
        f"The {len(gaining)} that can be made together",
        pct * sum(one.saving_yr for one in gaining),
        "%",
        at_most=1,
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "plan.gpkg"
        for one in gaining[:_CONFIRMED]:
            name = f"By recost, the {one.kind} that was priced at {pct * one.saving_yr:.3f}%"
            yield Figure(name, pct * recost_saving_yr(plan, [one], path, _CRS), "%", at_most=0.05)
        together_yr = recost_saving_yr(plan, gaining, path, _CRS)
        yield Figure("By recost, all together", pct * together_yr, "%", at_most=1)
