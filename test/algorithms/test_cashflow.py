"""Cash flows of plan files, through QGIS, Python and the command."""

import csv
import dataclasses
import gzip
import zipfile
from functools import partial

import numpy as np
import pytest
from qgis.core import QgsProcessingException

import electriplan
from electriplan.cli.main import main
from electriplan.core.cashflow import projects
from electriplan.core.plan.model import Method
from electriplan.core.plan.pipeline import make_plan
from electriplan.core.planfile.reading import read_plan_file
from electriplan.core.planfile.writing import write_plan_file
from electriplan.core.recost.run import recost
from electriplan.core.scenario.keys import with_settings
from electriplan.core.supply.resources.maps import make_resources
from electriplan.core.supply.resources.model import HydroSites
from support import existing
from support.cashflow import assert_cash_flows_reconcile
from support.data import ROOT
from support.plans import CRS, SCENARIO, VILLAGES_M, edit, small_plan, small_study
from support.qgis import Log, rows, run

approx = pytest.approx
ANNUITY = sum(1.1**-year for year in range(1, 21))


@pytest.fixture
def path(tmp_path):
    write_plan_file(tmp_path / "Kanyi.gpkg", small_plan(), CRS)
    return tmp_path / "Kanyi.gpkg"


def by_project(path, *fields):
    """Sums over the consumers layer by `cluster_id`, with None for the stand-alone systems."""
    layer = read_plan_file(path).layer("consumers")
    ids = np.array(layer["cluster_id"].tolist())
    return {one: [layer[field][ids == one].sum() for field in fields] for one in set(ids)}


def assert_free_energy_loses_the_cash_cost(path):
    table = electriplan.cashflow(path, tariff=0).tables["viability"]
    ids = [None if np.isnan(one) else one for one in table["cluster_id"]]
    expected = {one: -cash_yr * ANNUITY for one, (cash_yr,) in by_project(path, "cash_yr").items()}
    assert dict(zip(ids, table["npv"])) == approx(expected)


def test_the_outputs_agree_with_each_other_and_with_the_plan(path, tmp_path):
    files = {"REPORT": "r.html", "REPORT_PDF": "r.pdf", "WORKBOOK": "w.xlsx"}
    files, log = {name: tmp_path / file for name, file in files.items()}, Log()
    result = run("cashflow", log, PLAN=path, TARIFF=0.3, GRANT=25, CONNECTION_FEE=20, **files)
    flows, viable = rows(result["CASH_FLOW"]), rows(result["VIABILITY"])
    planned = by_project(path, "invest", "cash_yr")
    assert {row["mode"] for row in viable} == {"grid", "minigrid", "standalone"}
    assert {row["cluster_id"] for row in viable} == set(planned)
    for project in viable:
        years = [row for row in flows if row["cluster_id"] == project["cluster_id"]]
        assert [row["year"] for row in years] == list(range(21))
        invest, opex, revenue, grant, net = (
            np.array([row[name] for row in years])
            for name in ("invest", "opex", "revenue", "grant", "net")
        )
        weights, (investment, cash_yr) = 1.1 ** -np.arange(21.0), planned[project["cluster_id"]]
        assert net == approx(revenue + grant - invest - opex)
        assert (invest + opex) @ weights == approx(cash_yr * ANNUITY)
        assert (grant.sum(), revenue[0]) == approx((investment / 4, 20 * project["consumers"]))
        assert project["npv"] == approx(net @ weights)
        assert (project["irr_pct"] is None) == (project["irr_note"] == "none")
    assert result["SUBSIDY"] == approx(sum(row["subsidy"] for row in rows(result["SUBSIDY_TABLE"])))
    assert [row["rank"] for row in rows(result["SHORTLIST"])] == [1, 2, 3]
    assert "Kanyi: tariff and subsidy" in files["REPORT"].read_text(encoding="utf-8")
    assert files["REPORT_PDF"].read_bytes().startswith(b"%PDF")
    assert b"Shortlist" in zipfile.ZipFile(files["WORKBOOK"]).read("xl/workbook.xml")


def test_each_break_even_tariff_and_gap_gives_an_npv_of_zero(path):
    terms = {"connection_fee": 20, "collection": 90, "discount_rate": 14, "grant": 5}
    terms["scenario"] = {"tariff.first_connected_pct": 50}
    first = electriplan.cashflow(path, tariff=0.1, **terms)
    table = first.tables["viability"]
    for row in (0, 2, -1):
        for cure in (
            {"tariff": table["be_tariff"][row]},
            {"tariff": 0.1, "grant_connection": table["gap_conn"][row]},
        ):
            net = electriplan.cashflow(path, **terms, **cure).tables["cash_flow"]["net"]
            assert net.reshape(-1, 21)[row] @ 1.14 ** -np.arange(21.0) == approx(0, abs=1e-6)
    terms["grid_tariff"] = 0.2
    tariff = electriplan.cashflow(path, **terms).break_even_tariff
    assert electriplan.cashflow(path, tariff=tariff, **terms).npv == 0


def test_with_no_tariff_each_project_charges_its_cash_cost_of_a_served_kwh(path):
    table = electriplan.cashflow(electriplan.Result(small_plan(), CRS)).tables["viability"]
    clusters = read_plan_file(path).layer("clusters")
    served_kwh_yr = clusters["kwh_yr"] - clusters["unmet_kwh"]
    assert table["tariff"][:-1] == approx((clusters["cash_yr"] / served_kwh_yr).tolist())
    assert table["irr_pct"] == approx(10) and not table["subsidy"].any()


def test_an_edit_must_be_costed_and_then_keeps_its_ids(path, tmp_path):
    edit(path, "DELETE FROM consumers WHERE cluster_id = 2")
    with pytest.raises(QgsProcessingException, match=r"edited .* 'consumers'.* Re-cost"):
        run("cashflow", PLAN=path)
    recost(read_plan_file(path)).contents.write(tmp_path / "new.gpkg")
    assert_free_energy_loses_the_cash_cost(tmp_path / "new.gpkg")


def test_a_file_without_costs_by_component_is_priced_again(tmp_path):
    packed = ROOT / "test" / "fixtures" / "plan_format_1.gpkg.gz"
    (tmp_path / "old.gpkg").write_bytes(gzip.decompress(packed.read_bytes()))
    assert_free_energy_loses_the_cash_cost(tmp_path / "old.gpkg")


def test_hydro_links_and_households_that_form_later():
    changes = {"grid.link_minigrids": True, "grid.link_terminal_cost": 100}
    changes |= {"rollout.population_growth_pct_yr": 5, "rollout.targets": "2030:50, 2033:100"}
    scenario, study = with_settings(SCENARIO, changes), small_study()
    river = HydroSites(VILLAGES_M[-1:] + 50, np.full((1, 12), 80.0), np.zeros(1, int), np.ones(1))
    resources = make_resources(study.consumers.xy, -12, scenario, hydro=river)
    plan = make_plan(dataclasses.replace(study, resources=resources), scenario, Method.RELECT_MGEC)
    options = " ".join(assert_cash_flows_reconcile(plan).projects.supplies.option)
    assert "hydro" in options and "linked" in options
    result = electriplan.Result(plan, CRS)
    tables = electriplan.cashflow(result, tariff=0.3).tables
    assert len(tables["shortlist"]["rank"]) == 2
    customers = tables["cash_flow"]["customers"].reshape(-1, 21)
    assert customers[:, 1].sum() < customers[:, -1].sum() == len(plan.study.consumers)
    years, built = tables["subsidy_table"], result.tables["consumers"]["build_year"]
    assert sorted(np.repeat(years["year"], years["consumers"])) == sorted(built)


def test_those_who_have_power_pay_nothing_to_the_plan(tmp_path):
    def result(customers):
        study = existing.study_with(existing.block(12), customers)
        return electriplan.Result(make_plan(study, existing.SCENARIO), CRS)

    found = electriplan.cashflow(result(4), tariff=0.2)
    assert found.tables["viability"]["option"].tolist() == ["densify"]
    assert found.tables["viability"]["consumers"].tolist() == [8]
    assert not len(found.tables["shortlist"]["rank"])
    with pytest.raises(electriplan.InputError, match="connects nobody"):
        electriplan.cashflow(result(12))


def test_consumers_are_summed_alike_in_slices(monkeypatch):
    whole = projects.plan_projects(small_plan()).customers
    monkeypatch.setattr(projects, "row_slices", partial(projects.row_slices, size=7))
    sliced = projects.plan_projects(dataclasses.replace(small_plan())).customers
    assert sliced is not whole
    assert np.array(dataclasses.astuple(sliced)) == approx(np.array(dataclasses.astuple(whole)))


def test_the_command(path, tmp_path, capsys):
    words = ["cashflow", str(path), str(tmp_path / "out"), "--tariff", "0.4", "--debt", "50"]
    assert main([*words, "--set", "tariff.monthly_charge=2", "--language", "fr"]) == 0
    expected = electriplan.cashflow(path, tariff=0.4, debt=50, monthly_charge=2)
    assert capsys.readouterr().out.strip() == expected.summary()
    with (tmp_path / "out" / "viability.csv").open(encoding="utf-8-sig") as file:
        found = [float(row["dscr_min"]) for row in csv.DictReader(file)]
    assert found == approx(expected.tables["viability"]["dscr_min"])
    assert '<html lang="fr">' in (tmp_path / "out" / "cashflow.html").read_text(encoding="utf-8")
    assert main(["cashflow", str(path), "--grant", "150"]) == 1
    assert "0 to 100" in capsys.readouterr().err
