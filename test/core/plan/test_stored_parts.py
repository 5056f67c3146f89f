"""A plan whose LV networks wait on disk, against the same plan in memory."""

import copy
from dataclasses import replace

import numpy as np
import pytest

from electriplan.core import deferred
from electriplan.core.arrays import NONE, combine
from electriplan.core.files.spool import Spool, rows_of
from electriplan.core.geometry.footprints import crossing_pairs
from electriplan.core.lv import crossings
from electriplan.core.lv.model import LvDesigns
from electriplan.core.lv.stored import StoredDesigns, network_totals
from electriplan.core.parallel.runner import Runner
from electriplan.core.parallel.store import Store
from electriplan.core.parallel.workspace import Workspace
from electriplan.core.plan import standalone
from electriplan.core.plan.existing.resourcing import (
    on_existing,
    on_own_sources,
    with_networks,
    without_sources,
)
from electriplan.core.plan.networks import design_parts
from electriplan.core.plan.pipeline import study_cost_tables
from electriplan.core.plan.pricing.choice import plan_networks
from electriplan.core.progress import SILENT
from electriplan.core.report.tables import plan as tables
from electriplan.core.report.tables.plan_layers import PLAN_LAYERS, layer_slices
from electriplan.core.scenario.keys import with_settings
from support.parts import SCENARIO, country

STUDY = country()
XY = STUDY.consumers.xy


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """Stripes that are mingled in pairs, so that lines cross, and some homes with no network."""
    stripe = np.unique(XY[:, 0] // 450 + 100 * (XY[:, 1] > 5000), return_inverse=True)[1]
    label = np.where(np.arange(len(XY)) % 11, 2 * stripe + (np.arange(len(XY)) % 7 == 0), NONE)
    work = Workspace(Runner(store=Store(tmp_path_factory.mktemp("parts"), SILENT)))
    scenario = with_settings(SCENARIO, {"parts.most_consumers": 200})
    return design_parts(STUDY, scenario, work, SILENT, label, np.zeros((0, 2, 2)))


@pytest.fixture(scope="module")
def offer():
    return study_cost_tables(STUDY, SCENARIO)


def in_memory(designs):
    plain = replace(copy.copy(designs))
    assert type(plain) is LvDesigns
    return plain


def assert_same_designs(designs, plain):
    assert isinstance(designs, StoredDesigns)
    assert np.array_equal(designs.label, plain.label)
    totals = network_totals(designs)
    assert "wiring" not in vars(designs)
    for name, values in network_totals(plain).items():
        assert totals[name] == pytest.approx(values, rel=1e-12), name
    for name, values in vars(plain.wiring).items():
        assert np.array_equal(getattr(in_memory(designs).wiring, name), values), name
    for found, wanted in zip(*map(crossings.network_lines, (designs, plain))):
        assert np.array_equal(found, wanted)


def test_stored_networks_are_picked_and_joined_as_those_in_memory(stored):
    plain, odd = in_memory(stored), np.arange(len(stored)) % 2 == 1
    assert len(stored.parts()) > 2
    assert_same_designs(stored, plain)
    assert_same_designs(stored.where(odd), plain.where(odd))
    assert_same_designs(stored.where(odd & ~odd), plain.where(odd & ~odd))
    both = plain.where(odd).joined(plain.where(~odd))
    assert_same_designs(stored.where(odd).joined(plain.where(~odd)), both)
    assert_same_designs(plain.where(odd).joined(stored.where(~odd)), both)


def test_crossings_found_in_parts_are_those_of_the_whole(stored, monkeypatch):
    monkeypatch.setattr(crossings, "_SEGMENTS_AT_ONCE", 150)
    segments, owner = crossings.network_lines(stored)
    whole = np.sort(owner[crossing_pairs(segments, owner)], axis=1)
    for among in (np.arange(len(stored)) % step == 0 for step in (1, 3)):
        found = crossings.crossing_networks(stored, among, Runner())
        assert len(found) > 20
        assert sorted(found.tolist()) == sorted(whole[among[whole].any(axis=1)].tolist())


def test_layers_made_in_slices_are_those_made_at_once(stored, offer, monkeypatch):
    plan = plan_networks(STUDY.grown(SCENARIO), SCENARIO, offer, stored)
    assert 0 < plan.is_built.sum() < len(stored)
    whole = replace(plan, networks=in_memory(stored))
    wanted = {name: make(whole) for name, make in PLAN_LAYERS.items()}
    monkeypatch.setattr(deferred.row_slices, "__defaults__", (256,))
    monkeypatch.setattr(tables, "_CLUSTERS_A_SLICE", 7)
    for name in ("CONSUMERS", "LV_LINES", "POLES", "MATERIALS", "LCOE_TABLE"):
        assert len(list(layer_slices(plan, name))) > 2
    for name, table in wanted.items():
        found = PLAN_LAYERS[name](plan)
        assert [one.name for one in found.columns] == [one.name for one in table.columns]
        for one, other in zip(found.columns, table.columns):
            assert one.cells() == pytest.approx(other.cells(), rel=1e-6), (name, one.name)
        if name == "CLUSTERS":  # A ring may start anywhere.
            pairs = zip(found.shapes.polygons(), table.shapes.polygons())
            assert max(one.symmetric_difference(other).area for one, other in pairs) < 0.1
        else:
            assert table.shapes is None or np.array_equal(found.shapes.xy, table.shapes.xy)
    assert "wiring" not in vars(stored)
    assert "systems" not in vars(plan.own)


def test_consumers_who_are_alike_get_what_each_would_alone(offer, monkeypatch):
    monkeypatch.setattr(standalone, "_CONSUMERS_AT_ONCE", 16)
    size = np.resize([1, 1, 0.02, 300, 1, 0], 40)
    homes = combine(lambda column: column[:40], STUDY.consumers)
    homes = replace(homes, power_w=homes.power_w * size, energy_kwh_yr=homes.energy_kwh_yr * size)
    label = np.where(size == 1, 0, np.resize([1, 2, NONE, 1, 1], 40))
    own, options = standalone.standalone_supply(homes, label, offer)
    each = {one.name: one.cost.cost_yr for one in offer.standalone(homes)}
    assert len(own.distinct[0].investment) == 12
    assert np.array_equal(own.systems.cost_yr, np.nanmin(list(each.values()), axis=0))
    is_mixed = [len(set(own.choice[label == at])) > 1 for at in range(3)]
    assert is_mixed[:2] == [False, True]
    each[standalone.MIXED] = np.where(np.append(is_mixed, 0)[label], own.cost.cost_yr, np.nan)
    for name, cost_yr in each.items():
        (option,) = (one for one in options if one.name == name)
        sums = [cost_yr[label == at].sum() for at in range(3)]
        assert option.cost.cost_yr == pytest.approx(sums, nan_ok=True)


@pytest.mark.parametrize("folder", ["new", "file"])
def test_a_spool_gives_its_arrays_back_and_leaves_no_file(tmp_path, folder):
    (tmp_path / "file").touch()
    arrays = {"a": np.arange(12.0).reshape(3, 4).T, "b": np.zeros((0, 2)), "c": np.int8([1, -2])}
    spool = Spool(tmp_path / folder)
    kept = [spool.keep(arrays), spool.keep(arrays)]
    assert (kept[0] is arrays) == (folder == "file")
    for one in (*kept, copy.deepcopy(kept[1])):
        assert {name: (v.dtype, v.tolist()) for name, v in one.items()} == {
            name: (v.dtype, v.tolist()) for name, v in arrays.items()
        }
    assert rows_of(kept[1], "a", slice(2, 9)).tolist() == arrays["a"][2:].tolist()
    del spool, kept, one
    assert not list(tmp_path.glob("*/*"))


def test_networks_on_existing_sources_replace_stored_ones(stored):
    plain, odd = in_memory(stored), np.arange(len(stored)) % 2 == 1
    found, wanted = (
        with_networks(one, odd, without_sources(plain.where(odd))) for one in (stored, plain)
    )
    assert isinstance(found, StoredDesigns)
    assert np.array_equal(found.label, wanted.label)
    assert np.array_equal(on_existing(found), odd)
    assert found.cost.cost_yr == pytest.approx(wanted.cost.cost_yr)
    assert on_own_sources(found).cost.cost_yr == pytest.approx(plain.cost.cost_yr)
