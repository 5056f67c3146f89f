import pytest

from electriplan.core.cashflow.risks import stressed
from electriplan.core.report.pages.cashflow import cash_flow_report
from electriplan.core.report.tables import cashflow as tables
from support.cashflow import under, villages

approx = pytest.approx


@pytest.fixture(scope="module")
def found():
    projects = villages([6000, 12000, 10000, 1000], pool=[0, 0, -1, -1], delay_yr=1)
    return under(projects, tariff__price_kwh=1, funding__grant_pct=10)


def test_the_shortlist_has_a_row_for_each_plant(found):
    table, subsidy = tables.shortlist_table(found), found.subsidy
    assert table["clusters"].tolist() == ["4", "1, 2", "3"]
    assert table["cum_conn"].tolist() == [11, 33, 44]
    assert table["subsidy"] == approx([200, subsidy[:2].sum(), subsidy[2]])
    assert table["pv_kw"].tolist() == [2, 4, 2]
    assert table["longitude"][0] == approx(24 + 3 / 108.9, abs=1e-4)
    assert tables.viability_table(found)["rank"].tolist() == [2, 2, 3, 1]


def test_subsidy_counts_where_and_when_customers_are_connected(found):
    table = tables.subsidy_table(found)
    cells = dict(zip(zip(table["area"].tolist(), table["year"].tolist()), table["subsidy"]))
    assert cells["North", 2032] == approx(0.1 * 0.6 * 11000 + found.gap[2] * 10 / 11)
    assert cells["South", 2033] == approx(0.1 * 0.4 * 11000 + found.gap[2] / 11)
    assert sum(cells.values()) == approx(found.subsidy.sum())
    assert tables.mode_table(found)["subsidy"].tolist() == approx([found.subsidy.sum()] * 2)


def test_bills_by_class(found):
    table = tables.bills_table(found)
    assert table["class"].tolist() == ["household", "shop"]
    assert table["bill_month"] == approx([10, 800 / 12])


def test_worse_conditions_keep_the_tariff():
    base = under(villages())
    flows = stressed(base, sales=0.5, equipment=2).flows
    assert flows.revenue == approx(base.flows.revenue / 2)
    assert flows.opex[0, 1] == approx(400)
    assert flows.invest[0] == approx([14000, 0, 2000, 0, -6000])
    assert stressed(base, rate_points=5).gap[0] == approx(
        -base.flows.net[0] @ [1.15**-year for year in range(5)]
    )


def test_a_report_in_millions_with_no_rate_of_return_and_years_that_skip_an_area():
    settings = {"finance.currency": "UGX", "finance.exchange_rate": 3700, "finance.years": 8}
    found = under(villages([4e8, 6e8], delay_yr=1, **settings), tariff__free_energy=True)
    page = cash_flow_report(found)
    assert "The plan invests 1,000.0 million UGX." in page
    assert "Subsidy by area and year (million UGX)" in page
    assert "Projects with no IRR, since no discount rate brings their NPV to zero: 2." in page
