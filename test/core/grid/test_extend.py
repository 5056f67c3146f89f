import numpy as np
import pytest
from hypothesis import given, settings
from shapely.geometry import LineString

from electriplan.core.errors import Cancelled, InputError
from electriplan.core.grid.extend import Selection, extend_grid
from electriplan.core.grid.routing.router import make_router
from electriplan.core.progress import Progress
from electriplan.core.report.tables.lines import mv_table, substation_table
from support.grid import LINE, extended, scenario_with, sources_of, substations_at
from support.places import hamlets, random_grid, randoms, river_and_reserve

FAST = [Selection.LEAST_COST, Selection.PUBLISHED, Selection.CONNECT_ALL]


def strained_case(random, count=24):
    """A weak grid, on which every limit binds now and then."""
    xy = hamlets(random, count, 40_000)
    xy[:2] = xy[2]
    substations = substations_at(
        random.uniform(0, 40_000, (3, 2)),
        random.choice([0, 300, 2000, np.inf], 3),
        random.choice([0, 1e4, 1e6], 3),
    )
    lines = random_grid(random, 40_000)[: random.integers(2)]
    scenario = scenario_with(
        voltage_kv=random.choice([6.6, 11.0]),
        max_drop_pct=random.choice([2.0, 5.0, 15.0]),
        max_loading_pct=random.choice([20.0, 100.0]),
        power_factor=random.choice([0.7, 0.9, 1.0]),
        max_circuits=int(random.integers(1, 3)),
        max_extension_km=random.choice([0.0, 15.0]),
        connect_within_km=random.choice([0.0, 0.0, 8.0]),
    )
    peak_kw = random.lognormal(4, 1.2, count) * (random.random(count) < 0.9)
    saving_yr = peak_kw * random.uniform(100, 600, count) - 2000
    return xy, sources_of(substations, lines), saving_yr, peak_kw, scenario, substations


def assert_sound(design, xy, scenario, substations):
    works, lines, grid = design.works, design.extensions, scenario.grid
    assert works.electrics.flow.drop_pct.max(initial=0) <= grid.max_drop_pct
    assert works.electrics.load_pct.max(initial=0) <= grid.max_loading_pct
    reach_m = lines.network.tree.sum_upstream(lines.network.length_m)
    assert reach_m.max(initial=0) <= (1000 * grid.max_extension_km or np.inf)
    table = substation_table(works, substations)
    assert (table["flow_kw"] <= substations.capacity_kw + 1e-6).all()
    assert table["invest"] == pytest.approx(table["used"] * substations.investment)
    assert lines.network.xy[lines.node[lines.served]] == pytest.approx(xy[lines.served])
    for name in ("investment", "cost_yr"):
        shares = getattr(design.cost, name)[design.served]
        assert shares.sum() == pytest.approx(getattr(works.total, name).sum())
        assert (shares >= 0).all()


@pytest.mark.parametrize("selection", FAST)
@settings(max_examples=5)
@given(randoms)
def test_every_plan_keeps_the_limits_and_its_shares_add_up(selection, random):
    xy, sources, saving_yr, peak_kw, scenario, substations = strained_case(random)
    router = make_router(xy, sources)
    design = extend_grid(
        router, saving_yr, peak_kw, 2600 * peak_kw, scenario, substations, selection=selection
    )
    assert_sound(design, xy, scenario, substations)
    assert not np.any((design.cost.cost_yr < saving_yr - 1e-3)[~design.served])
    if selection is not Selection.CONNECT_ALL and not scenario.grid.connect_within_km:
        assert (design.cost.cost_yr <= saving_yr + 1e-6)[design.served].all()


@settings(max_examples=2)
@given(randoms)
def test_row_order_changes_nothing(random):
    xy, sources, saving_yr, peak_kw, scenario, substations = strained_case(random)
    xy[:2] += random.uniform(100, 200, (2, 2))
    first, second = (
        extend_grid(
            make_router(xy[at], sources),
            *(values[at] for values in (saving_yr, peak_kw, 2600 * peak_kw)),
            scenario,
            substations,
        ).cost.cost_yr[np.argsort(at)]
        for at in (np.arange(len(xy)), random.permutation(len(xy)))
    )
    assert first == pytest.approx(second, rel=1e-4, nan_ok=True)


@settings(max_examples=2)
@given(randoms)
def test_improved_lines_touch_no_barrier(random):
    barriers, shapes = river_and_reserve(random, 20_000)
    router = make_router(hamlets(random, 30, 20_000), random_grid(random), barriers)
    ones = np.ones(30)
    design = extend_grid(router, 8000 * ones, ones, ones, scenario_with())
    for segment in design.extensions.network.segments:
        assert not any(LineString(segment).intersects(shape) for shape in shapes)


def test_a_larger_conductor_mends_the_voltage():
    weak = extended([[0, 20_000]], 1e7, 1000, voltage_kv=11, energy_cost_kwh=0)
    strong = extended([[0, 20_000]], 1e7, 1000, voltage_kv=33, energy_cost_kwh=0)
    # By equation 10, ACSR 243/39 drops 1 MW x 20 km x (0.1188 + 0.32 x 0.484) / 11^2 = 4.5%.
    assert mv_table(weak)["conductor"].tolist() == ["ACSR 243/39"]
    assert mv_table(weak)["drop_pct"] == pytest.approx([4.5], rel=0.12)
    assert mv_table(strong)["conductor"].tolist() == ["ACSR 48/8"]
    assert weak.cost.investment == pytest.approx([20 * 25_000 * 1.85])


def test_losses_are_paid_for_and_can_buy_a_larger_conductor():
    design = extended([[0, 1000]], 1e7, 8000)
    table = mv_table(design)
    load_factor = 2600 / 8760
    peak_loss_kw = (8000 / 0.9 / 33) ** 2 * table["r_ohm_km"] / 1000
    hours = 8760 * (0.3 * load_factor + 0.7 * load_factor**2)
    assert table["loss_kwh"] == pytest.approx(peak_loss_kw * hours, rel=0.01)
    assert design.works.losses_yr.sum() == pytest.approx(0.1 / 0.85 * table["loss_kwh"].sum())
    assert table["conductor"].tolist() != ["ACSR 48/8"]
    free = extended([[0, 1000]], 1e7, 8000, energy_cost_kwh=0)
    assert mv_table(free)["conductor"].tolist() == ["ACSR 48/8"]


def test_a_second_feeder_carries_what_one_cannot():
    design = extended([[0, 19_000], [500, 19_500]], 1e7, 1000, voltage_kv=11, max_circuits=1)
    assert design.served.all()
    assert len(set(mv_table(design)["ext_id"].tolist())) == 2


def test_a_second_circuit_or_else_no_grid():
    double = extended([[0, 20_000]], 1e7, 1900, voltage_kv=11)
    assert mv_table(double)["conductor"].tolist() == ["2 x ACSR 243/39"]
    single = extended([[0, 20_000]], 1e7, 1900, voltage_kv=11, max_circuits=1)
    assert not single.served.any()
    assert np.isnan(single.cost.cost_yr).all()


def test_a_far_place_is_shed_if_the_trunk_that_it_needs_costs_more_than_it_saves():
    xy, options = [[0, 10_000], [0, 14_000]], {"voltage_kv": 11, "energy_cost_kwh": 0}
    assert extended(xy, [1e6, 13_000], [700, 300], **options).served.tolist() == [True, False]
    assert extended(xy, [1e6, 13_000], [700, 300], electrical_limits=False).served.all()


def test_a_full_substation_passes_places_to_the_next():
    substations = substations_at([[0, 0], [9000, 0]], [150, 1000])
    design = extended([[1000, 0], [2000, 0], [3000, 0]], 1e6, 100, substations)
    assert design.served.all()
    assert substation_table(design.works, substations)["flow_kw"][0] <= 150


@pytest.mark.parametrize(("cost", "used"), [(1e5, [False, True]), (1e6, [True, False])])
def test_a_new_substation_is_built_only_where_it_beats_a_longer_line(cost, used):
    substations = substations_at([[0, 0], [20_000, 0]], investment=[0, cost], is_new=[False, True])
    design = extended([[19_000, 500], [21_000, 500]], 1e6, 50, substations)
    assert design.served.all()
    assert substation_table(design.works, substations)["used"].tolist() == used


def test_the_distance_rule_forces_places_in_and_charges_only_them_for_it():
    xy, saving_yr = [[0, 1000], [0, 4000], [0, 9000]], [500, -100, 10]
    design = extended(xy, saving_yr, 5, connect_within_km=5)
    assert design.served.tolist() == [True, True, False]
    assert design.cost.investment[:2].sum() == pytest.approx(4 * 25_000)
    assert not extended(xy, saving_yr, 5).served.any()
    new = substations_at([[0, 0]], is_new=True)
    assert not extended(xy, saving_yr, 5, new, connect_within_km=5).served.any()


def test_the_longest_extension_is_measured_along_the_line():
    xy = [[0, 4000], [3000, 6000], [0, 9000]]
    design = extended(xy, 1e6, 5, substations_at([[0, 0]]), max_extension_km=7)
    assert design.served.tolist() == [True, True, False]
    network = design.extensions.network
    assert network.tree.sum_upstream(network.length_m).max() <= 7000


def test_no_option_and_no_other_option():
    design = extended([[0, 1000], [0, 90_000]], [np.nan, np.inf], 5)
    assert design.served.tolist() == [False, True]
    assert np.isnan(design.cost.cost_yr[0])
    assert design.cost.investment[1] == pytest.approx(90 * 25_000)


@pytest.mark.parametrize("selection", Selection)
@pytest.mark.parametrize(
    "xy", [[], [[0, 0]], [[0, 500]] * 3, [[0, 500], [0, 1000], [0, 1500], [0, 2000]]]
)
def test_few_coincident_and_collinear_places(xy, selection):
    for peak_kw, line_cost_km in ((0, 25_000), (5, 0)):
        design = extended(xy, 1e5, peak_kw, selection=selection, line_cost_km=line_cost_km)
        assert design.served.all()
        length_m = xy[-1][1] if xy else 0
        assert design.cost.investment.sum() == pytest.approx(length_m * line_cost_km / 1000)
    nobody = extended(xy, -1, 5, selection=selection)
    assert nobody.served.sum() == len(xy) * (selection is Selection.CONNECT_ALL)


def test_cancelling():
    ones, stop = np.ones(1), Progress(is_cancelled=lambda: True)
    with pytest.raises(Cancelled):
        extend_grid(make_router(np.ones((1, 2)), LINE), *[ones] * 3, scenario_with(), progress=stop)


@pytest.mark.parametrize("change", [{"conductors": []}, {"yearly_budgets": [5, 0]}])
def test_unusable_settings_are_named(change):
    with pytest.raises(InputError, match=f"grid.{next(iter(change))}"):
        scenario_with(**change)
