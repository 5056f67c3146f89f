from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial import cKDTree

from electriplan.core.arrays import NONE, combine
from electriplan.core.clustering.mgec import mgec
from electriplan.core.parallel.runner import Runner
from electriplan.core.parallel.splitting import compact_batches, seam_parts, split
from electriplan.core.parallel.workspace import Workspace
from electriplan.core.plan.model import Method
from electriplan.core.plan.pipeline import make_plan, plan_groups
from electriplan.core.plan.search import in_parts
from electriplan.core.plan.search.in_parts import distance_groups
from electriplan.core.progress import SILENT
from electriplan.core.scenario.keys import with_settings
from support.parts import SCENARIO, country, plain_plan, plan_by
from support.places import partition

STUDY = country()
XY = STUDY.consumers.xy


@pytest.fixture(scope="module")
def plan():
    return plain_plan()


@pytest.mark.parametrize(
    "xy", [XY, XY[:1], np.zeros((900, 2)), np.arange(900.0)[:, None] * [0, 30], XY * 500]
)
def test_each_point_is_in_one_part_of_bounded_size(xy):
    parts = split(xy, None, 200, 1000).parts
    assert sorted(np.concatenate(parts)) == list(range(len(xy)))
    assert max(map(len, parts)) <= 200


def test_parts_meet_only_at_seams():
    pieces = split(XY, None, 300, 1000)
    part = np.empty(len(XY), dtype=int)
    for number, rows in enumerate(pieces.parts):
        part[rows] = number
    pairs = cKDTree(XY).query_pairs(30, output_type="ndarray")
    parted = pairs[part[pairs[:, 0]] != part[pairs[:, 1]]]
    assert len(parted)
    beside = np.concatenate([rows for seams in pieces.seams for rows in seams])
    assert np.isin(parted, beside).all()
    assert beside.max() < 600
    assert not split(XY, None, 650, 1000).seams


def test_batches_hold_whole_groups_that_lie_together():
    label = np.where(np.arange(len(XY)) % 9, XY[:, 0] // 100 % 1000, NONE).astype(int)
    label[600:] = NONE
    batches = compact_batches(XY, label, 150)
    assert sorted(np.concatenate(batches)) == np.flatnonzero(label != NONE).tolist()
    assert max(map(len, batches)) <= 150
    spans = sorted((XY[rows, 0].min(), XY[rows, 0].max()) for rows in batches)
    assert (np.diff(np.ravel(spans)) > 0).all()
    assert compact_batches(XY, np.full(len(XY), NONE), 150) == []


def test_a_seam_takes_whole_groups_and_its_lone_points():
    seam, label = [np.array([1, 2]), np.array([3, 6])], np.array([0, 0, -1, 1, -1, 2, -1])
    assert [rows.tolist() for rows in seam_parts(seam, label)] == [[0, 1, 2], [3, 6]]


def test_seams_undo_the_cost_of_cutting(plan, monkeypatch):
    whole = plan_by(Runner(), scenario=with_settings(SCENARIO, {"parts.most_consumers": 1000}))
    assert plan.total_cost_yr == pytest.approx(whole.total_cost_yr, rel=0.005)
    monkeypatch.setattr(in_parts, "seam_parts", lambda *_: [])
    assert plan_by(Runner()).total_cost_yr > plan.total_cost_yr


def test_row_order_changes_nothing(plan):
    order = np.random.default_rng(1).permutation(len(XY))
    consumers = combine(lambda column: column[order], STUDY.consumers)
    other = plan_by(Runner(), replace(STUDY, consumers=consumers))
    assert np.array_equal(other.consumer_mode, plan.consumer_mode[order])
    assert other.total_cost_yr == pytest.approx(plan.total_cost_yr, rel=1e-9)


def test_relect_mgec_and_lv_designs_are_the_same_in_parts(plan):
    work = Workspace()
    label = distance_groups(STUDY, SCENARIO, work, SILENT)
    assert work.runner.solved > 1
    whole = mgec(XY, STUDY.consumers.power_w, SCENARIO.clustering, plane=STUDY.frame.plane)
    assert np.array_equal(label, whole.label)
    unsplit = with_settings(SCENARIO, {"parts.most_consumers": len(XY)})
    at_once = plan_groups(STUDY, unsplit, plan.offer, label, work, SILENT)
    parted = plan_groups(STUDY, SCENARIO, plan.offer, label, work, SILENT)
    assert np.array_equal(parted.networks.label, at_once.networks.label)
    assert parted.consumer_cost.cost_yr == pytest.approx(at_once.consumer_cost.cost_yr)
    wiring = parted.networks.wiring
    homes = wiring.consumer != NONE
    assert np.array_equal(wiring.xy[homes], XY[wiring.consumer[homes]])


@pytest.mark.parametrize("method", Method)
def test_no_network_crosses_a_regions_border(method):
    region = (XY[:, 1] > 0).astype(int)
    label = make_plan(STUDY, SCENARIO, method, work=Workspace(region=region)).networks.label
    groups = partition(label)
    assert len(groups) >= 4
    assert all(len(set(region[list(group)])) == 1 for group in groups)
