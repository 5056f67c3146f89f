import json
import re
import shutil
import subprocess
import unicodedata
from pathlib import Path

import pytest
from osgeo import ogr
from qgis.core import QgsProcessingException, QgsSettings, QgsVectorLayer

import electriplan
from electriplan.algorithms.layers.pdf_text import as_pdf
from electriplan.cli.main import main
from electriplan.core.planfile.reading import read_plan_file
from electriplan.core.report.plots.figures import as_image, new_plot
from support.oracles import ask_oracle
from support.plans import edit
from support.qgis import layer_of, rows, run

_PROBE = """<script>onload = () => { document.body.textContent = JSON.stringify({
  images: [...document.images].map(one => one.naturalWidth),
  fetched: performance.getEntriesByType("resource").length,
  overflow: document.documentElement.scrollWidth - innerWidth,
  headings: [...document.querySelectorAll("h2")].map(one => one.innerText)}) }</script>"""


@pytest.fixture(scope="module")
def result(qgis, sample, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    (folder / "s.json").write_text('{"format_version": 2, "finance": {"currency": "=$a^$"}}')
    files = {"REPORT": "r.html", "REPORT_PDF": "r.pdf", "WORKBOOK": "r.xlsx", "SCENARIO": "s.json"}
    given = {"BUILDINGS": sample["buildings"], "POWER_FIELD": "demand_w", "GRID": sample["grid"]}
    yard = rows(sample["grid"])[0]["geometry"].coords[0]
    crs = QgsVectorLayer(sample["grid"]).crs().authid()
    substations = layer_of([f"POINT ({yard[0]} {yard[1]})"], "Point", crs, Nom=["Poste Nord"])
    paths = {name: folder / file for name, file in {**files, "PLAN": "p.gpkg"}.items()}
    return run("plan", **given, SUBSTATIONS=substations, METHOD=1, PROJECT_NAME="Vallée", **paths)


@pytest.fixture(scope="module")
def french(result, tmp_path_factory):
    """One mini-grid's page and the workbook, from the plan file, in a QGIS that speaks French."""
    folder, settings = tmp_path_factory.mktemp("french"), QgsSettings()
    cluster = next(row for row in rows(result["CLUSTERS"]) if row["mode"] == "minigrid")
    given = {"PLAN": result["PLAN"], "CLUSTER": cluster["cluster_id"], "TARIFF": 0.75}
    settings.setValue("locale/overrideFlag", True)
    settings.setValue("locale/userLocale", "fr_SN")
    try:
        return cluster, run(
            "report", **given, REPORT_PDF=folder / "r.pdf", WORKBOOK=folder / "w.xlsx"
        )
    finally:
        settings.remove("locale")


def pages_of(path):
    text = subprocess.check_output(["pdftotext", "-raw", path, "-"], encoding="utf-8")
    return [" ".join(page.split()) for page in unicodedata.normalize("NFKC", text).split("\f")[:-1]]


def test_the_report_loads_whole_in_a_browser(result, tmp_path):
    page = tmp_path / "probed.html"
    report = Path(result["REPORT"]).read_text(encoding="utf-8")
    page.write_text(report + _PROBE, encoding="utf-8")
    browser = ["chromium", "--headless", "--no-sandbox", "--disable-background-networking"]
    options = [f"--user-data-dir={tmp_path}", "--window-size=800,900", "--dump-dom", page.as_uri()]
    done = subprocess.run([*browser, *options], capture_output=True, text=True, timeout=120)
    seen = json.loads(re.search(r"<body>(.*)</body>", done.stdout, re.DOTALL)[1])
    assert len(seen["images"]) == 6
    assert min(seen["images"]) > 600
    assert seen["fetched"] == 0
    assert seen["overflow"] <= 0
    assert {"Investment by component", "How sure is it?", "The inputs"} <= set(seen["headings"])


def test_the_pdf_has_the_decision_on_page_one_and_its_appendix_by_page_nine(result):
    pages = pages_of(result["REPORT_PDF"])
    assert pages[0].startswith("Vallée Electrification plan")
    assert f"{result['INVESTMENT']:,.0f}" in pages[0]
    assert pages[1].startswith("Investment by component")
    appendix = next(at for at, page in enumerate(pages) if page.startswith("Appendix"))
    assert appendix <= 8
    assert pages[appendix - 1].startswith("The largest mini-grid")
    assert pages[-1].endswith(f"{len(pages)} / {len(pages)}")
    images = subprocess.check_output(["pdfimages", "-list", result["REPORT_PDF"]], text=True)
    assert len(re.findall(r"\d image ", images)) == 6


def test_a_heading_stays_with_its_picture_and_a_row_stays_whole(qgis, tmp_path):
    square = as_image(new_plot("", "", (1, 1)))
    first, second = (f'<p><img src="{square}" width="{width}"></p>' for width in (660, 400))
    lines = "".join(f"<tr><td>a{at}<br>b<br>c<br>z{at}</td></tr>" for at in range(40))
    (tmp_path / "r.pdf").write_bytes(as_pdf(f"{first}<h2>Map</h2>{second}<table>{lines}</table>"))
    pages = pages_of(tmp_path / "r.pdf")
    assert len(pages) > 3
    assert pages[1].startswith("Map")
    for page in pages:
        assert re.findall(r"a(\d+)", page) == re.findall(r"z(\d+)", page)


def test_a_plan_file_keeps_the_names(result):
    known = read_plan_file(result["PLAN"]).stored().study.provenance
    assert (known.project, known.method) == ("Vallée", "relect_mgec")
    assert known.substation_names == ("Poste Nord",)
    assert {("BUILDINGS", "synthetic_buildings"), ("SCENARIO", "s.json")} <= set(known.inputs)


def test_any_mini_grid_has_one_page_from_the_plan_file(french):
    cluster, files = french
    (page,) = pages_of(files["REPORT_PDF"])
    invest = f"{cluster['invest']:,.0f}".replace(",", " ")
    for text in (f"grappe {cluster['cluster_id']}", "Vallée", "traduction automatique", "0,750"):
        assert text in page
    assert f"Investissement {invest}" in page


def test_the_workbook_is_fit_to_read_in_each_language(result, french):
    english, translated = ask_oracle("workbook", [result["WORKBOOK"], french[1]["WORKBOOK"]])
    assert (english["active"], translated["active"]) == ("Totals", "Totaux")
    for sheet in [*english["sheets"].values(), *translated["sheets"].values()]:
        assert (sheet["frozen_at"], sheet["is_bold"], sheet["has_formula"]) == ("B2", True, False)
        assert not re.search(r"(?i)wkt|polygon ?\(|linestring", str(sheet["rows"]))
        assert not sheet["is_visible"] or "_" not in "".join(sheet["rows"][0])
    totals = english["sheets"]["Totals"]
    at = totals["rows"][0].index("Investment (=$a^$)")
    assert totals["rows"][-1][at] == pytest.approx(result["INVESTMENT"])
    assert totals["formats"][at] == "#,##0"
    assert totals["widths"][at] > len(f"{result['INVESTMENT']:,.0f}")
    header, *clusters = translated["sheets"]["Alimentation par grappe"]["rows"]
    assert "Mini-réseau" in [row[header.index("Alimentation")] for row in clusters]
    about = translated["sheets"]["À propos (trad. automatique)"]["rows"]
    assert ["Totaux", "Investissement (=$a^$)", "invest"] in about


def test_a_program_still_finds_the_released_sheets_and_fields(result, french):
    for path in (result["WORKBOOK"], french[1]["WORKBOOK"]):
        book = ogr.Open(path)
        sheets = {sheet.GetName(): [row.items() for row in sheet] for sheet in book}
        total = pytest.approx(result["TOTAL_COST_YR"])
        assert next(iter(sheets.values()))[-1]["cost_yr"] == total
        assert sheets["Summary"][-1]["option"] == "All"
        assert sum(row["all"] for row in sheets["Components"]) == total
        modes = [row["mode"] for row in rows(result["CLUSTERS"])]
        assert [row["mode"] for row in sheets["Clusters"]] == modes
        assert any("=$a^$" in row.values() for row in sheets["Assumptions"])
        assert {"Options", "Materials", "MV lines"} < set(sheets)


def test_the_command_and_python_write_from_a_plan_file(result, french, tmp_path):
    page, cluster = tmp_path / "one.html", french[0]["cluster_id"]
    words = [
        result["PLAN"],
        page,
        "--cluster",
        cluster,
        "--language",
        "es",
        "--project-name",
        "Sur",
    ]
    assert main(["report", *map(str, words)]) == 0
    assert re.search(f"clúster {cluster}</h1>\\s*<p[^>]*>Sur ·", page.read_text(encoding="utf-8"))
    with pytest.raises(electriplan.OutputError, match="browser prints"):
        electriplan.report(result["PLAN"], tmp_path / "r.pdf")
    assert [path.name for path in tmp_path.iterdir()] == ["one.html"]


def test_an_edited_plan_and_an_unknown_cluster_are_refused(result, tmp_path):
    with pytest.raises(QgsProcessingException, match="no cluster 999"):
        run("report", PLAN=result["PLAN"], CLUSTER=999, REPORT=tmp_path / "none.html")
    edit(shutil.copy(result["PLAN"], tmp_path / "e.gpkg"), "DELETE FROM consumers WHERE fid = 1")
    with pytest.raises(QgsProcessingException, match="edited after it was costed"):
        run("report", PLAN=tmp_path / "e.gpkg", REPORT=tmp_path / "none.html")
