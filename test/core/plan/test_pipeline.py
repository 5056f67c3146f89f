from dataclasses import replace

import numpy as np
import pytest

from electriplan.core.demand.consumers import Consumers
from electriplan.core.geometry.frame import Frame
from electriplan.core.geometry.shapes import Kind, Shapes
from electriplan.core.plan import standalone as own
from electriplan.core.plan.accounts import accounts
from electriplan.core.plan.model import Method, Study
from electriplan.core.plan.pipeline import make_plan
from electriplan.core.progress import Progress
from electriplan.core.report.pages.plan import plan_report
from electriplan.core.report.summary import by_mode, by_option
from electriplan.core.report.tables import plan as tables
from electriplan.core.sample import make_sample
from electriplan.core.scenario.files import changed
from electriplan.core.scenario.model import Scenario
from electriplan.core.supply.option import Mode
from electriplan.core.supply.resources.maps import make_resources
from electriplan.core.supply.resources.model import HydroSites
from support.rules import assert_passes_opendss, table_rows

SAMPLE = make_sample()
GRID = Shapes.from_paths(Kind.LINE, [[SAMPLE.grid]]).segments()
STUDY = Study(
    Frame(24, -12),
    Consumers.with_defaults(SAMPLE.buildings, Scenario().demand, SAMPLE.power_w),
    GRID,
)


def plan_with(study=STUDY, warnings=None, **changes):
    progress = Progress() if warnings is None else Progress(warn=warnings.append)
    return make_plan(study, changed(Scenario(), changes), Method.RELECT_MGEC, progress)


def assert_adds_up(plan):
    costs_yr = np.array([option.cost.cost_yr for option in plan.options])
    assert plan.networks.total(plan.consumer_cost.cost_yr) == pytest.approx(
        np.nanmin(costs_yr, axis=0)
    )
    for *parts, whole in (by_mode(accounts(plan)), by_option(accounts(plan))):
        assert sum(part.consumers for part in parts) == len(STUDY.consumers)
        assert sum(part.cost_yr for part in parts) == pytest.approx(plan.total_cost_yr)
        assert sum(whole.components_yr.values()) == pytest.approx(plan.total_cost_yr)
        assert whole.investment == pytest.approx(plan.consumer_cost.investment.sum())


@pytest.fixture(scope="module")
def plan():
    return plan_with()


def test_each_cluster_has_its_cheapest_option_and_all_adds_up(plan):
    assert set(plan.consumer_mode) == set(Mode)
    assert_adds_up(plan)


def test_the_bill_holds_the_whole_investment(plan):
    bill, mv = tables.material_table(plan), tables.mv_lines_table(plan)

    def total(column, *items):
        return bill[column][np.isin(bill["item"], items)].sum()

    assert bill["cost"].sum() == pytest.approx(plan.consumer_cost.investment.sum())
    assert total("quantity", "meter") == (plan.consumer_mode != Mode.STANDALONE).sum()
    assert total("quantity", "transformer") == (plan.cluster_mode == Mode.GRID).sum()
    assert total("quantity", "mv_wire") == pytest.approx(3 * mv["length_m"].sum())
    assert total("quantity", "mv_pole") == np.ceil(mv["length_m"] / 100).sum()
    assert total("cost", "mv_wire", "mv_pole") == pytest.approx(25 * mv["length_m"].sum())
    assert {"line", "drop", "pole", "stay", "earth", "fuse", "pv", "battery"} <= set(bill["item"])


def test_transformers_get_the_mv_drop_and_a_tap_and_plants_hold_nominal_voltage(plan):
    sites, mv = (table_rows(one(plan)) for one in (tables.site_table, tables.mv_lines_table))
    mv_drop_pct = {row["at"]: row["drop_pct"] for row in mv}
    assert {row["kind"] for row in sites} == {"transformer", "generation"}
    for row in sites:
        if row["kind"] == "generation":
            assert (row["source_pct"], row["r_src_ohm"], row["x_src_ohm"]) == (100, 0, 0)
        elif row["at"] in mv_drop_pct:
            assert row["source_pct"] == pytest.approx(102.5 - mv_drop_pct[row["at"]])
    lines, homes = (table_rows(one(plan)) for one in (tables.lv_table, tables.consumer_table))
    assert_passes_opendss(lines, sites, homes, plan.scenario.lv)


def test_prices_and_switches_move_the_plan(plan):
    no_grid = plan_with(grid={"energy_cost_kwh": 5})
    assert Mode.GRID not in no_grid.consumer_mode
    assert no_grid.total_cost_yr > plan.total_cost_yr
    # The losses on links between mini-grids have the price of grid energy.
    switched_off = plan_with(options={"grid": False}, grid={"energy_cost_kwh": 5})
    assert switched_off.total_cost_yr == pytest.approx(no_grid.total_cost_yr)
    assert set(plan_with(grid={"line_cost_km": 0}).cluster_mode) == {Mode.GRID}


def test_a_cluster_that_is_best_alone_gets_no_lines():
    alone = plan_with(grid={"connection_cost": 1e5}, minigrid={"connection_cost": 1e5})
    assert len(alone.networks)
    assert set(alone.consumer_mode) == {Mode.STANDALONE}
    assert len(tables.lv_table(alone)) == len(tables.site_table(alone)) == 0
    assert_adds_up(alone)


def test_neighbours_share_a_site_where_that_pays():
    grid = {"energy_cost_kwh": 5, "link_terminal_cost": 100, "line_cost_km": 3000}
    linked, apart = (plan_with(grid={**grid, "link_minigrids": on}) for on in (True, False))
    expected_yr = apart.total_cost_yr - linked.pools.saving_yr.sum()
    assert linked.total_cost_yr == pytest.approx(expected_yr, rel=1e-3)
    assert linked.total_cost_yr < apart.total_cost_yr
    assert_adds_up(linked)
    sites, lines = tables.site_table(linked), tables.mv_lines_table(linked)
    fed = sites["kind"] == "transformer"
    assert fed.sum() == len(lines) > 0
    assert not sites["pv_kw"][fed].any()
    assert "Mini-grid, PV" in plan_report(linked, cluster=int(linked.pools.host[0]))


def test_a_river_serves_one_cluster(plan):
    near = plan.networks.site_xy[plan.cluster_mode == Mode.MINIGRID][:1] + 50
    site = HydroSites(near, np.full((1, 12), 80.0), np.zeros(1, int), np.array([17]))
    resources = make_resources(SAMPLE.buildings, -12, Scenario(), hydro=site)
    with_river = plan_with(replace(STUDY, resources=resources))
    assert tables.cluster_table(with_river)["hydro_id"].compressed().tolist() == [17]
    assert_adds_up(with_river)


def test_consumers_with_no_option_are_reported_and_priced_as_unserved():
    off = dict.fromkeys(("solar_kit", "standalone_pv", "standalone_diesel"), False)
    warnings = []
    dark = plan_with(options=off, warnings=warnings)
    alone = tables.consumer_table(dark).where(dark.consumer_mode == Mode.STANDALONE)
    assert set(alone["option"]) == {"unserved"}
    assert alone["lcoe"] == pytest.approx(2.0)
    assert sum(f"suits {len(alone)} consumers" in one for one in warnings) == 1
    assert sum(f"{len(alone)} stand-alone consumers (unserved)" in one for one in warnings) == 1


def test_slices_of_consumers_give_the_same_plan(plan, monkeypatch):
    monkeypatch.setattr(own, "_CONSUMERS_AT_ONCE", 400)
    assert plan_with().consumer_cost.cost_yr == pytest.approx(plan.consumer_cost.cost_yr)


def test_budgets_give_every_network_a_year():
    phased = plan_with(grid={"yearly_budgets": [200_000]})
    clusters = tables.cluster_table(phased).where(phased.is_built)
    assert clusters["build_year"].count() == len(clusters)
    assert clusters["build_year"].max() <= np.ceil(phased.consumer_cost.investment.sum() / 200_000)
    assert "A project may be paid for over several years" in plan_report(phased)
