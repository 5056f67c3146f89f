import pickle
from dataclasses import replace

import numpy as np
import pytest
from shapely.geometry import Point

from electriplan.core.arrays import NONE
from electriplan.core.demand.consumers import Consumers
from electriplan.core.geometry.barriers import Barriers
from electriplan.core.geometry.frame import Frame
from electriplan.core.geometry.shapes import Kind, Shapes
from electriplan.core.parallel.executor import InProcess
from electriplan.core.parallel.runner import Runner
from electriplan.core.parallel.workspace import Workspace
from electriplan.core.plan import pipeline
from electriplan.core.plan.comparison import cheapest_plan
from electriplan.core.plan.model import Method, Study
from electriplan.core.plan.pipeline import (
    least_cost_groups,
    make_plan,
    study_cost_tables,
)
from electriplan.core.progress import Progress
from electriplan.core.scenario.files import changed
from electriplan.core.scenario.model import Scenario
from electriplan.core.supply.option import Mode

_RANDOM = np.random.default_rng(2)
PLACES = {
    "town": _RANDOM.normal((0, 2500), 150, (250, 2)),
    "beside the line": _RANDOM.normal((9000, 30), 15, (5, 2)),
    "beside the spur": _RANDOM.normal((6030, 2000), 15, (5, 2)),
    "next town": _RANDOM.normal((6000, 4500), 100, (250, 2)),
    "far village": _RANDOM.normal((0, 40_000), 80, (50, 2)),
    "far five": _RANDOM.normal((9000, 30_000), 15, (5, 2)),
}
PLACE = np.repeat(list(PLACES), [len(xy) for xy in PLACES.values()])
LINE = np.array([[[-10_000.0, 0], [10_000, 0]]])
SCENARIO = changed(
    Scenario(),
    {
        "finance": {"defaults": "format_1"},
        "grid": {"line_cost_km": 8000},
        "offgrid": {"trial_designs": 1},
    },
)
STUDY = Study(
    Frame(24, -12),
    Consumers.with_defaults(np.concatenate([*PLACES.values()]), SCENARIO.demand),
    LINE,
)


def both(study=STUDY, scenario=SCENARIO, **options):
    return make_plan(study, scenario, **options), make_plan(study, scenario, Method.RELECT_MGEC)


def modes(plan):
    return {name: set(plan.consumer_mode[name == PLACE]) for name in PLACES}


def test_small_groups_join_the_lines_that_others_pay_for():
    plan, rival = both()
    assert modes(plan) == {
        **{name: {Mode.GRID} for name in PLACES},
        "far village": {Mode.MINIGRID},
        "far five": {Mode.STANDALONE},
    }
    assert plan.total_cost_yr < rival.total_cost_yr


def test_towns_reach_a_grid_that_is_their_only_network():
    off = dict.fromkeys(("minigrid_pv_battery", "minigrid_pv_diesel", "minigrid_diesel"), False)
    found = modes(both(scenario=changed(SCENARIO, {"options": off}))[0])
    assert found["town"] == found["next town"] == {Mode.GRID}
    assert found["far five"] == {Mode.STANDALONE}


def test_a_town_on_an_island_gets_a_minigrid():
    moat = Point(0, 2500).buffer(1000).difference(Point(0, 2500).buffer(900))
    warnings = []
    study = replace(STUDY, barriers=Barriers(Shapes.from_shapely(Kind.POLYGON, [moat])))
    found = modes(both(study, progress=Progress(warn=warnings.append))[0])
    assert (found["town"], found["next town"]) == ({Mode.MINIGRID}, {Mode.GRID})
    assert len(warnings) == 1


def test_a_cheaper_baseline_wins_and_only_the_winner_is_heard(monkeypatch):
    monkeypatch.setattr(pipeline, "least_cost_groups", lambda *_: np.full(len(PLACE), NONE))
    plan = make_plan(STUDY, changed(SCENARIO, {"offgrid": {"trial_designs": 0}}))
    assert plan.total_cost_yr == make_plan(STUDY, SCENARIO, Method.RELECT_MGEC).total_cost_yr
    # RElect_MGEC leaves a few outlying homes in no cluster.
    assert set(plan.consumer_mode[(PLACE == "town") & (plan.networks.label != NONE)]) == {Mode.GRID}

    def saying(word, result):
        return 0.5, lambda progress: progress.warn(word) or result

    off_grid, heard = replace(STUDY, sources=LINE[:0]), []
    dear = make_plan(off_grid, SCENARIO, Method.RELECT_MGEC)
    entries = (saying("dear", dear), saying("cheap", plan))
    assert cheapest_plan(Progress(warn=heard.append), *entries) is plan
    assert heard == ["cheap"]


def test_a_large_study_gets_no_baseline(monkeypatch):
    monkeypatch.setattr(pipeline, "least_cost_groups", lambda *_: np.full(len(PLACE), NONE))
    large = changed(SCENARIO, {"offgrid": {"baseline_consumers": len(PLACE) - 1}})
    assert not len(make_plan(STUDY, large).networks)


def test_the_local_work_can_be_sent_elsewhere():
    river = Shapes.from_paths(Kind.LINE, [[np.array([[0.0, 2000], [10, 3000]])]])
    study = replace(STUDY, barriers=Barriers(river))

    class Elsewhere(InProcess):
        def run(self, task, orders, progress):
            return super().run(pickle.loads(pickle.dumps(task)), orders, progress)

    offer = study_cost_tables(study, SCENARIO)
    label, here = (
        least_cost_groups(study, offer, Workspace(Runner(executor)), Progress())
        for executor in (Elsewhere(), InProcess())
    )
    assert (label == here).all()
    assert np.mean(label != NONE) == pytest.approx(1, abs=0.02)
