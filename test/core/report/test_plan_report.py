import datetime
import html
import re
from dataclasses import replace

import numpy as np
import pytest

from electriplan.core.errors import InputError
from electriplan.core.plan.accounts import accounts
from electriplan.core.plan.model import Method
from electriplan.core.plan.pipeline import make_plan
from electriplan.core.plan.provenance import Provenance
from electriplan.core.plan.used_settings import UsedSettings, idle_keys
from electriplan.core.report import certainty, consumers
from electriplan.core.report.pages.plan import plan_report
from electriplan.core.report.pages.project import project_sheet
from electriplan.core.report.plots.figures import new_plot
from electriplan.core.report.plots.labels import Label, draw_labels
from electriplan.core.report.projects import investment_by_component, largest_projects
from electriplan.core.report.summary import by_mode
from electriplan.core.report.tables.plan_layers import PLAN_LAYERS
from electriplan.core.scenario.keys import with_settings
from electriplan.core.supply.option import Mode
from electriplan.core.text import language
from support.plans import SCENARIO, small_plan, small_study
from tools import translations


def rows_of(layer):
    columns = PLAN_LAYERS[layer](small_plan()).columns
    return [dict(zip((c.name for c in columns), row)) for row in zip(*(c.cells() for c in columns))]


def text_of(page):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", page.partition("<body>")[2])).split())


def test_the_report_leads_with_the_decision_and_ends_with_the_assumptions():
    plan = small_plan()
    named = Provenance("North <A>", "relect_mgec", (("BUILDINGS", "homes"),))
    text = text_of(plan_report(replace(plan, study=replace(plan.study, provenance=named))))
    today = datetime.date.today()
    assert text.startswith(f"North <A> Electrification plan · {today.day} {today:%B %Y} 124 cons")
    in_order = [
        f"{plan.consumer_cost.investment.sum():,.0f} USD to invest",
        *(f"Investment by {one}" for one in ("component", "area", "year")),
        *("The largest projects", "How sure is it?", "The inputs Buildings homes"),
        *("The largest mini-grid", "Appendix", "Changed for this plan", "demand.power_w 400 W"),
        "finance.discount_rate_pct",
    ]
    places = [text.index(one) for one in in_order]
    assert places == sorted(places)
    assert not re.search(r"milp|terrain\.|turbine\.|offgrid\.|existing\.", text)


def test_every_text_of_a_report_is_among_those_to_translate(qgis, monkeypatch):
    asked = set()

    class Listening(dict):
        def get(self, text, default=None):
            asked.add(text)
            return "¿" + re.sub(r"[A-Za-z](?![a-z_]*\})", "", text) + " x" * 12

    monkeypatch.setattr(language, "catalogue", lambda _: Listening())
    with language.in_language("fr"):
        text = text_of(plan_report(small_plan()))
    assert not asked - set(translations.english_texts())
    english = set(re.findall(r"\b[a-z]{4,}\b", text.partition("demand.power_w")[0]))
    assert not english


def test_components_and_projects_agree_with_the_layers():
    plan, clusters = small_plan(), rows_of("CLUSTERS")
    found, bill = investment_by_component(accounts(plan), plan.scenario), rows_of("MATERIALS")
    assert sum(one[-1] for one in found.values()) == pytest.approx(sum(r["cost"] for r in bill))
    for title, item in {"PV": "pv", "Battery": "battery", "Meters": "meter"}.items():
        assert found[title][-1] == pytest.approx(sum(r["cost"] for r in bill if r["item"] == item))
    expected = {}
    for row in clusters:
        name = f"Extension {row['ext_id']}" if row["ext_id"] else f"Mini-grid {row['cluster_id']}"
        if row["mode"] != "standalone":
            expected[name] = expected.get(name, 0) + row["invest"]
    projects, count = largest_projects(plan, 3)
    assert count == len(expected) > 3
    assert [one.name for one in projects] == sorted(expected, key=expected.get, reverse=True)[:3]
    assert [one.totals.investment for one in projects] == pytest.approx(
        [expected[one.name] for one in projects]
    )


def test_margins_are_those_of_the_table_of_options():
    plan, options, expected = small_plan(), rows_of("LCOE_TABLE"), [0, 0, 0]
    for row in rows_of("CLUSTERS"):
        own = [one for one in options if one["cluster_id"] == row["cluster_id"]]
        times = min(one["cost_yr"] for one in own if one["mode"] != row["mode"]) / row["cost_yr"]
        expected[(times >= 1.1) + (times >= 1.25)] += row["consumers"]
    whole = certainty.margins(plan, by_mode(accounts(plan)))[-1]
    assert [whole.close, whole.fair, whole.clear, whole.not_compared] == [*expected, 4]


def test_close_calls_are_named(monkeypatch):
    plan = small_plan()
    monkeypatch.setattr(certainty, "CLOSE_PCT", -100)
    assert certainty.close_clusters(plan, 9) == []
    monkeypatch.setattr(certainty, "CLOSE_PCT", 1e6)
    assert sorted(certainty.close_clusters(plan, 9)) == [
        r["cluster_id"] for r in rows_of("CLUSTERS")
    ]


def test_a_price_s_effect_is_that_of_planning_again(monkeypatch):
    plan = small_plan()
    whole = by_mode(accounts(plan))[-1]

    def effect():
        return next(one for one in certainty.price_effects(plan, whole) if "Grid e" in one.title)

    def with_dearer_grid(times):
        grid = SCENARIO.grid
        prices = {
            "grid.energy_cost_kwh": times * grid.energy_cost_kwh,
            "grid.capacity_cost_kw": times * grid.capacity_cost_kw,
        }
        return make_plan(small_study(), with_settings(SCENARIO, prices), Method.RELECT_MGEC)

    dearer = with_dearer_grid(1.25).total_cost_yr - plan.total_cost_yr
    assert (effect().move_yr, effect().switch_if_higher) == (pytest.approx(dearer, rel=0.02), 0)
    monkeypatch.setattr(certainty, "STEP_PCT", 900)
    changed = (with_dearer_grid(10).consumer_mode != plan.consumer_mode).sum()
    assert effect().switch_if_higher == changed > 0


def test_settings_that_are_left_out_change_no_plan():
    plan, changes = small_plan(), {}
    for one in SCENARIO.settings():
        if one.key.startswith(idle_keys(plan)) and one.kind in (int, float):
            rules = one.declaration
            value = one.value * 0.9 if one.value * 0.9 > rules.low else one.value
            changes[one.key] = one.kind(value)
    again = make_plan(small_study(), with_settings(SCENARIO, changes), Method.RELECT_MGEC)
    assert again.total_cost_yr == plan.total_cost_yr
    used = UsedSettings.of(again)
    assert len(used.changed_in_vain) > 70
    assert [one.key for one in used.changed] == [one.key for one in UsedSettings.of(plan).changed]


@pytest.mark.parametrize("mode", [Mode.GRID, Mode.MINIGRID])
def test_a_network_s_page_has_its_whole_bill_and_its_cash_flow(mode):
    row = next(one for one in rows_of("CLUSTERS") if one["mode"] == mode.name.lower())
    plan = replace(small_plan(), scenario=with_settings(SCENARIO, {"tariff.price_kwh": 0.01}))
    sheet = project_sheet(plan, row["cluster_id"] - 1)
    assert sheet.bill[-1] == ("Investment", "", f"{row['invest']:,.0f}")
    assert ("week" in sheet.images) == (mode == Mode.MINIGRID)
    returns = dict(sheet.returns)
    assert (returns["NPV (USD)"][0], returns["Payback (years)"]) == ("-", "never")
    served_kwh = row["kwh_yr"] - row["unmet_kwh"]
    break_even = float(returns["Break-even tariff (USD/kWh)"])
    assert break_even == pytest.approx(row["cash_yr"] / served_kwh, rel=0.02)
    with pytest.raises(InputError, match="no cluster 100 to report on"):
        project_sheet(plan, 99)


def test_a_map_of_very_many_consumers_keeps_their_extent(monkeypatch):
    monkeypatch.setattr(consumers, "MOST_POINTS", 20)
    xy, drawn = small_plan().study.consumers.xy, consumers.MapPoints.of(small_plan()).xy
    assert len(drawn) <= 24
    assert (np.ptp(drawn, axis=0) == np.ptp(xy, axis=0)).all()


def test_names_on_a_map_do_not_overlap():
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    axes = new_plot("", "", (7.5, 6))
    axes.set(xlim=(0, 100), ylim=(0, 80), xticks=[], yticks=[])
    draw_labels(axes, [Label(f"Mini-grid {at}", np.array([50.0, 40 + at])) for at in range(6)], 525)
    FigureCanvasAgg(axes.figure).draw()
    boxes = [one.get_bbox_patch().get_window_extent() for one in axes.texts]
    assert len(boxes) == 6
    assert all(one.count_overlaps(boxes) == 1 for one in boxes)
