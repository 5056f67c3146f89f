"""Awkward studies under unusual scenarios. ELECTRIPLAN_STUDIES=200 tries more of them."""

import os

import pytest

from electriplan.core.plan import pipeline
from electriplan.core.plan.model import Method
from electriplan.core.plan.pipeline import make_plan
from support.audit import audit
from support.studies import in_currency, random_case, shuffled


@pytest.mark.parametrize("seed", range(int(os.environ.get("ELECTRIPLAN_STUDIES", "6"))))
def test_plans_pass_an_audit_and_the_search_keeps_up_with_the_baseline(seed, monkeypatch):
    searched, search = [], pipeline._Steps.by_search
    monkeypatch.setattr(
        pipeline._Steps, "by_search", lambda *given: searched.append(search(*given)) or searched[-1]
    )
    case = random_case(seed)
    plan, by_distance = make_plan(*case), make_plan(*case, Method.RELECT_MGEC)
    audit(plan)
    audit(by_distance)
    assert plan.total_cost_yr <= by_distance.total_cost_yr
    assert searched[-1].total_cost_yr <= 1.01 * by_distance.total_cost_yr


def test_row_order_and_currency_do_not_change_the_plan():
    study, scenario = random_case(3)
    cost_yr = make_plan(study, scenario).total_cost_yr
    assert make_plan(shuffled(study), scenario).total_cost_yr == pytest.approx(cost_yr)
    converted = make_plan(*in_currency(study, scenario, 4096.0))
    assert converted.total_cost_yr == pytest.approx(4096 * cost_yr)
