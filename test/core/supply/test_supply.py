from itertools import product

import numpy as np
import pytest

from electriplan.core.demand.profile import yearly_shape
from electriplan.core.errors import InputError
from electriplan.core.scenario.model import Scenario
from electriplan.core.scenario.resources import Solar
from electriplan.core.supply.dispatch import Designs, simulate
from electriplan.core.supply.lookup import build_tables
from electriplan.core.supply.pricing import price
from electriplan.core.supply.series import read_pv
from electriplan.core.supply.sizing import size_systems
from electriplan.core.supply.sun import modelled_irradiance, modelled_pv
from reference import supply as reference

SCENARIO = Scenario()
YEAR = (yearly_shape(SCENARIO.demand.daily_shape), modelled_pv(5, Solar()), SCENARIO)


def designs_of(energy_kwh_yr, sizes):
    return Designs(np.full(len(sizes), energy_kwh_yr), *np.array(sizes, dtype=float).T)


def test_dispatch_matches_a_plain_loop():
    sizes = [(20, 60, 5), (0, 0, 10), (25, 80, 0), (8, 10, 30), (0, 0, 0)]
    found = np.column_stack(list(vars(simulate(designs_of(30_000, sizes), *YEAR)).values()))
    for row, (pv_kw, battery_kwh, diesel_kw) in zip(found, sizes):
        load_kw, sun_kw = 30_000 * YEAR[0], pv_kw * YEAR[1]
        assert row == pytest.approx(
            reference.simulate(load_kw, sun_kw, battery_kwh, diesel_kw, SCENARIO)
        )


def test_a_genset_alone_costs_its_fuel_upkeep_and_replacements():
    designs = designs_of(87_600, [(0, 0, 20)])
    operation = simulate(designs, np.full(8760, 1 / 8760), *YEAR[1:])
    fuel_l = 8760 * (20 * 0.08145 + 10 * 0.246)
    gensets = reference.present_cost(10_000, 15_000 / 8760, 0.08, 20) / 9.818147
    cost_yr = price(designs, operation, np.array([10.0]), 0, SCENARIO).cost_yr
    assert cost_yr == pytest.approx([fuel_l * 1.43 + 8760 * 20 * 0.03 + gensets])


def test_the_search_is_as_good_as_a_fine_grid():
    sizes = list(
        product(np.linspace(30, 110, 17), np.linspace(80, 320, 17), [0, 5, 8, 12, 16, 22, 30])
    )
    designs = designs_of(100_000, sizes)
    peak_kw = designs.energy_kwh_yr * YEAR[0].max()
    best = price(designs, simulate(designs, *YEAR), peak_kw, 0, SCENARIO).cost_yr.min()
    assert size_systems(np.array([100_000.0]), *YEAR).cost_yr[0] <= best * 1.005


def test_the_table_is_near_direct_sizing_between_and_beyond_its_sizes():
    energy_kwh_yr = np.array([90.0, 5300, 23_000, 47_000, 370_000, 5e6])
    direct = size_systems(energy_kwh_yr, *YEAR).cost_yr
    assert build_tables(*YEAR).minigrid.at(energy_kwh_yr).cost_yr == pytest.approx(direct, rel=0.02)


@pytest.mark.parametrize("latitude_deg", [-30, 0, 20])
def test_the_modelled_sun_has_the_given_irradiation_and_cloudy_spells(latitude_deg):
    ground, array = modelled_irradiance(latitude_deg, Solar())
    assert ground.sum() == pytest.approx(2000)
    assert 0.98 < array.sum() / ground.sum() < 1.15
    daily = array.reshape(365, 24)
    assert not daily[:, :4].any()
    assert np.corrcoef(daily.sum(1)[1:], daily.sum(1)[:-1])[0, 1] > 0.3
    assert daily.sum(1).min() < 0.5 * daily.sum(1).mean()


def test_more_sun_than_the_sky_holds_is_refused():
    with pytest.raises(InputError, match="more than clear skies give at latitude 70"):
        modelled_pv(70, Solar())


@pytest.mark.parametrize("form", ["{},{}", "{};{}", "{1}"])
def test_a_pv_table_is_read(tmp_path, form):
    day = np.round(np.maximum(np.sin((np.arange(24) - 6) * np.pi / 12), 0), 3)
    lines = [form.format(*row) for row in [("hour", "pv"), *enumerate(day)]]
    (tmp_path / "pv.csv").write_text("\n".join(lines).replace(".", "." if "," in form else ","))
    assert read_pv(tmp_path / "pv.csv") == pytest.approx(np.tile(day, 365))
