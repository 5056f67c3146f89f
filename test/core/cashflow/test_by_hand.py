import numpy as np
import pytest

from electriplan.core.cashflow.assets import Assets
from electriplan.core.errors import InputError
from electriplan.core.finance.discounting import Discounting
from electriplan.core.supply.option import Mode
from support.cashflow import under, villages

approx = pytest.approx
EVERYTHING = {
    "tariff__price_kwh": 0.5,
    "tariff__classes": [{"name": "Shop", "price_pct": 150, "monthly_charge": 5}],
    "tariff__monthly_charge": 1,
    "tariff__connection_fee": 20,
    "tariff__collection_pct": 90,
    "tariff__first_connected_pct": 50,
    "tariff__ramp_years": 2,
    "funding__grant_pct": 40,
    "finance__discount_rate_pct": 15,
}


def test_a_plain_tariff():
    found = under(villages(), tariff__price_kwh=1.5)
    flows, returns = found.flows, found.returns
    assert flows.invest[0] == approx([7000, 0, 1000, 0, -3000])
    assert flows.opex[0] == approx([0, 500, 500, 500, 500])
    assert flows.net[0] == approx([-7000, 2500, 1500, 2500, 5500])
    assert returns.npv == approx([-7000 + 2272.727 + 1239.669 + 1878.287 + 3756.574], abs=0.01)
    assert returns.payback_yr == approx([3 + 500 / 5500])
    assert returns.break_even_kwh == approx([1.5 - 2147.257 / (2000 * 3.169865)], abs=1e-6)
    assert returns.gap_conn == approx([-2147.257 / 11], abs=0.001)
    assert (found.subsidy, found.bill_month) == (0, approx([15]))


def test_classes_charges_fees_collection_and_a_ramp():
    found = under(villages(), **EVERYTHING)
    full = 0.9 * (1200 * 0.5 + 800 * 0.75 + 10 * 12 + 5 * 12)
    assert found.flows.revenue[0] == approx([110, full / 2 + 55, full * 0.75 + 55, full, full])
    assert found.flows.opex[0] == approx([0, 400, 450, 500, 500])
    assert found.flows.grant[0] == approx([2800, 0, 0, 0, 0])
    assert found.bill_month == approx([6])


@pytest.mark.parametrize("shop", [{"price_pct": 150}, {"price_kwh": 0.8}])
def test_the_break_even_tariff_and_the_gap_each_give_an_npv_of_zero(shop):
    terms, projects = {**EVERYTHING, "tariff__classes": [{"name": "shop", **shop}]}, villages()
    returns = under(projects, **terms).returns
    assert returns.npv < -100
    tariff = {"tariff__price_kwh": returns.break_even_kwh[0]}
    for cure in (tariff, {"funding__grant_connection": returns.gap_conn[0]}):
        cured = under(projects, **{**terms, **cure})
        assert cured.flows.net[0] @ 1.15 ** -np.arange(5.0) == approx(0, abs=1e-6)
        assert cured.returns.irr_pct == approx([15])


def test_with_no_tariff_each_project_breaks_even_and_a_tariff_can_be_zero():
    projects = villages([9000, 6000])
    found = under(projects)
    assert found.tariff_kwh[0] > found.tariff_kwh[1] > 1
    assert not found.returns.npv.any() and not found.subsidy.any()
    assert found.lot_rank.tolist() == [1, 0]
    assert not under(projects, tariff__free_energy=True).flows.revenue.any()
    assert under(projects, tariff__monthly_charge=500).tariff_kwh.tolist() == [0, 0]


def test_there_is_no_break_even_tariff_where_nobody_pays_the_tariff():
    classes = [{"name": name, "price_kwh": 0.5} for name in ("household", "shop")]
    found = under(villages(), tariff__classes=classes)
    assert np.isnan(found.returns.break_even_kwh[0])
    assert found.flows.revenue[0, 1] == approx(1000)
    assert found.need_at([9.0], Mode.MINIGRID) == approx(found.gap) and found.gap[0] > 0


def test_growth_and_customers_who_come_later():
    growth = np.array([0, 1, 1.1, 1.21, 1.21])
    projects = villages(delay_yr=2, **{"demand.growth_pct_yr": 10, "demand.growth_years": 2})
    level = growth @ 1.1 ** -np.arange(5.0) / 3.169865446
    flows = under(projects, tariff__price_kwh=1, tariff__connection_fee=7).flows
    sold_kwh = np.array([0, 1200, 1200, 2000, 2000]) * growth / level
    assert flows.revenue[0] == approx(sold_kwh + np.array([70, 0, 7, 0, 0]))
    assert flows.opex[0, 1:] == approx(300 + 0.1 * sold_kwh[1:])


def test_a_loan_and_its_cover():
    loan = {"funding__debt_pct": 60, "funding__interest_pct": 10, "funding__loan_years": 2}
    found = under(villages(), tariff__price_kwh=1.5, funding__grant_pct=50, **loan)
    assert found.flows.equity[0] == approx([-1400, 2500 - 1210, 1500 - 1210, 2500, 5500])
    assert found.returns.dscr_min == approx([2500 / 1210])
    assert found.returns.llcr == approx([(2500 / 1.1 + 1500 / 1.21) / 2100])
    assert found.returns.equity_irr_pct > found.returns.irr_pct
    assert np.isnan(under(villages()).returns.dscr_min[0])


def test_linked_mini_grids_are_one_lot_and_no_other_surplus_is_shared():
    found = under(villages([6000, 12000, 10000, 1000], pool=[0, 0, -1, -1]), tariff__price_kwh=1.5)
    npv = found.returns.npv
    assert np.sign(npv).tolist() == [1, -1, -1, 1]
    assert found.gap == approx([0, max(-npv[:2].sum(), 0), -npv[2], 0])
    assert found.lot_rank[found.projects.lot].tolist() == [1, 1, 2, 0]
    lower = under(found.projects, tariff__price_kwh=1.0)
    granted = under(found.projects, tariff__price_kwh=1.5, funding__grant_pct=90)
    assert granted.need_at([1.0], Mode.MINIGRID) == approx([lower.gap.sum()])


@pytest.mark.parametrize("rate", [0, 0.12])
@pytest.mark.parametrize("life_yr", [0.4, 1.7, 5, 8.7, 20, 33])
def test_replacements_keep_their_amount_and_present_value(rate, life_yr):
    money, asset = Discounting(rate, 20), Assets(np.array([0]), np.ones(1), np.array([life_yr]))
    paid, when = asset.purchases(1, money)[0], np.arange(0, 20 - 1e-9, life_yr)
    assert paid[0] == 1
    assert paid @ money.factors == approx(((1 + rate) ** -when).sum())
    assert life_yr < 1 or paid.sum() == approx(len(when))
    assert asset.salvage(1, money) == approx([(when[-1] + life_yr - 20) / life_yr])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"tariff__classes": [{"name": "Tier 1"}, {"name": "tier1"}]}, "a class twice"),
        ({"tariff__classes": [{"name": "shop", "price_pct": 5, "price_kwh": 1}]}, "keep one"),
        ({"funding__grace_years": 10}, "funding.grace_years"),
    ],
)
def test_terms_that_contradict_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        under(villages(), **settings)
