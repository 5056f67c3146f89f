import pytest

from electriplan.core.cashflow.terms import chosen_terms, parameter_settings
from electriplan.core.errors import InputError
from electriplan.core.progress import Progress
from electriplan.core.scenario.files import load_scenario
from electriplan.core.scenario.keys import with_settings
from electriplan.core.scenario.model import Scenario

SHILLINGS = {"finance.currency": "UGX", "finance.exchange_rate": 3700}


def terms(plan=(), given=None, **parameters):
    warnings = []
    if isinstance(given, dict):
        given = with_settings(Scenario(), given)
    priced, progress = with_settings(Scenario(), dict(plan)), Progress(warn=warnings.append)
    return chosen_terms(priced, given, parameter_settings(parameters), progress), warnings


def test_parameters_come_after_the_scenario_and_that_after_the_plan():
    plan = {"tariff.price_kwh": 0.3, "tariff.monthly_charge": 2, "finance.discount_rate_pct": 12}
    found, warnings = terms(plan, GRANT=30)
    assert (found.tariff.price_kwh, found.funding.grant_pct, warnings) == (0.3, 30, [])
    given = {"tariff.price_kwh": 0.4, "funding.grant_pct": 10, "pv.cost_kw": 900}
    found, (idle, dropped) = terms(plan, given, GRANT=30)
    assert (found.tariff.price_kwh, found.tariff.monthly_charge) == (0.4, 0)
    assert (found.funding.grant_pct, found.finance.discount_rate_pct) == (30, 12)
    assert found.pv == Scenario().pv
    assert "pv.cost_kw" in idle and "tariff.monthly_charge" in dropped


def test_a_file_with_no_version_brings_none_of_its_old_defaults(tmp_path):
    (tmp_path / "s.json").write_text('{"tariff": {"price_kwh": 1500}}')
    found, warnings = terms(SHILLINGS, load_scenario(tmp_path / "s.json"))
    assert (found.tariff.price_kwh, found.finance.discount_rate_pct, warnings) == (1500, 10, [])


def test_a_tariff_in_a_named_currency_is_converted():
    euros = {"finance.currency": "EUR", "finance.exchange_rate": 0.925, "tariff.price_kwh": 0.4}
    found, warnings = terms(SHILLINGS, euros)
    assert (found.tariff.price_kwh, warnings) == (pytest.approx(1600), [])


def test_only_the_parameter_makes_zero_a_price():
    assert not terms(TARIFF=0)[0].tariff.is_break_even
    assert terms({"tariff.price_kwh": 0}, TARIFF=None)[0].tariff.is_break_even


@pytest.mark.parametrize(
    ("plan", "parameters", "hint"),
    [
        ({}, {"TARIFF": 40}, "cents"),
        (SHILLINGS, {"TARIFF": 0.4}, "very low for UGX a kWh"),
        ({}, {"GRANT": 0.5}, "fractions of one"),
        ({}, {"DISCOUNT_RATE": 0.12}, "fractions of one"),
    ],
)
def test_slips_of_unit_get_a_warning(plan, parameters, hint):
    (warning,) = terms(plan, **parameters)[1]
    assert hint in warning


@pytest.mark.parametrize(
    ("names", "message"), [(["shops"], "did you mean 'shop'"), (["2", "tier2"], "'tier2' twice")]
)
def test_classes_are_those_of_the_plan(names, message):
    with pytest.raises(InputError, match=message):
        terms(given={"tariff.classes": [{"name": name} for name in names]})
