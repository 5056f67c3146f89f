"""An audit of a plan from its tables and inputs, with Shapely, NetworkX and a plain power flow."""

import math
from collections import Counter, defaultdict

import networkx as nx
import numpy as np
from pytest import approx
from shapely.geometry import LineString, MultiLineString, Point
from shapely.ops import unary_union
from shapely.prepared import prep

from electriplan.core.report.pages.workbook import workbook_tables
from electriplan.core.report.tables import plan as plan_tables

from .cashflow import assert_cash_flows_reconcile
from .rules import assert_buildable, table_rows

_TABLES = "consumer cluster site lv mv_lines lcoe pole material substation_loads"
_SAME_M = 1e-3
_TOUCHING_M = 0.05
_SIGNED = ("load_kw", "load_a_kw", "load_b_kw", "load_c_kw", "drop_pct")


def audit(plan):
    study, scenario = plan.study, plan.scenario
    homes, clusters, sites, lv, mv, options, poles, bill, substations = (
        _rows(getattr(plan_tables, f"{name}_table")(plan)) for name in _TABLES.split()
    )
    for table in workbook_tables(plan).values():
        _rows(table)
    assert [row["at"] for row in homes] == list(map(tuple, study.consumers.xy.tolist()))
    assert sum(row["cost_yr"] for row in homes) == approx(plan.total_cost_yr)
    assert sum(row["cost"] for row in bill) == approx(plan.consumer_cost.investment.sum())
    assert sum(row["quantity"] for row in bill if row["item"] == "pole") == len(poles)
    _audit_choices(homes, clusters, options, scenario)
    assert [row["cluster_id"] for row in sites] == [
        row["cluster_id"] for row in clusters if row["mode"] != "standalone"
    ]
    _audit_lv(homes, sites, lv, scenario)
    _audit_mv([row for row in sites if row.get("trafo_id") is None], mv, study, scenario)
    _audit_substations(substations, mv)
    _audit_barriers(sites + lv + mv + poles, study.barriers)
    _audit_hydro(sites, plan.offer.resources, scenario)
    _audit_budgets(clusters, scenario.grid.yearly_budgets)
    assert_cash_flows_reconcile(plan)


def _rows(table):
    """Each has its last point as `at`, and its first as `start`."""
    for column in table.columns:
        if column.values.dtype.kind == "f" and column.name not in _SIGNED:
            known = np.ma.compressed(column.values)
            assert not (known < -1e-6).any(), column.name
            assert column.name == "cap_kw" or not np.isinf(known).any(), column.name
    assert table.shapes is None or np.isfinite(table.shapes.xy).all()
    return table_rows(table)


def _is_among(row, others):
    return any(math.dist(row["at"], other["at"]) < _SAME_M for other in others)


def _grouped(rows, key):
    groups = defaultdict(list)
    for row in rows:
        groups[row[key]].append(row)
    return groups


def _audit_choices(homes, clusters, options, scenario):
    members, offered = _grouped(homes, "cand_id"), _grouped(options, "cluster_id")
    for row in homes:
        is_alone = row["mode"] == "standalone" or row["option"] == "existing"
        assert is_alone == (row["cluster_id"] is None)
        assert getattr(scenario.options, row["option"].removesuffix("_linked"), True)
    for cluster in clusters:
        own, rivals = members[cluster["cluster_id"]], offered[cluster["cluster_id"]]
        assert len(own) == cluster["consumers"]
        assert {row["mode"] for row in own} == {cluster["mode"]}
        assert sum(row["cost_yr"] for row in own) == approx(cluster["cost_yr"])
        assert [row["cost_yr"] for row in rivals if row["chosen"]] == approx([cluster["cost_yr"]])
        if not (cluster["mode"] == "grid" and scenario.grid.connect_within_km):
            assert min(row["cost_yr"] for row in rivals) == approx(cluster["cost_yr"], 1e-5)
        if cluster["mode"] == "minigrid":
            assert len(own) >= scenario.minigrid.min_consumers


def _forest(lines):
    """The lines, each after its parent, with its `root` line and its `run_m` from the source."""
    by_id = {row["line_id"]: row for row in lines}
    graph = nx.DiGraph((row["parent_id"] or 0, row["line_id"]) for row in lines)
    assert len(by_id) == len(lines) and (not lines or nx.is_arborescence(graph))
    ordered = [by_id[key] for key in nx.topological_sort(graph) if key]
    for row in ordered:
        assert 0 < row["length_m"] == approx(math.dist(row["start"], row["at"]), 1e-4)
        parent = by_id.get(row["parent_id"], {"at": row["start"], "root": row, "run_m": 0})
        assert math.dist(parent["at"], row["start"]) < _SAME_M
        row["root"], row["run_m"] = parent["root"], parent["run_m"] + row["length_m"]
    return ordered


def _drops_pct(lines, volts, power_factor):
    """A backward-forward sweep, with the loads that the lines' flows imply."""
    kva = {row["line_id"]: row["load_kw"] / power_factor for row in lines}
    turn = complex(power_factor, math.sqrt(1 - power_factor**2))
    voltage = defaultdict(lambda: complex(volts))
    for _ in range(25):
        current = defaultdict(complex)
        for row in reversed(lines):
            key = row["line_id"]
            current[key] += (1000 * kva[key] * turn / voltage[key]).conjugate()
            current[row["parent_id"]] += current[key]
        for row in lines:
            ohm = complex(row["r_ohm_km"], row["x_ohm_km"]) * row["length_m"] / 1000
            voltage[row["line_id"]] = voltage[row["parent_id"]] - ohm * current[row["line_id"]]
    return [100 - 100 * abs(voltage[row["line_id"]]) / volts for row in lines]


def _audit_lv(homes, sites, lines, scenario):
    lines, lv = _forest(lines), scenario.lv
    site_of = {row["cluster_id"]: row for row in sites}
    ends = _grouped(lines + sites, "cluster_id")
    for row in homes:
        assert not row["cluster_id"] or _is_among(row, ends[row["cluster_id"]])
    for row in lines:
        assert math.dist(row["root"]["start"], site_of[row["cluster_id"]]["at"]) < _SAME_M
        assert row["run_m"] <= (lv.max_reach_m or math.inf) + 1e-6
    assert_buildable(lines, sites, homes, lv)
    rated_kw = Counter()
    for row in sites:
        rated_kw[row["pool_id"] or -row["cluster_id"]] += row["peak_kw"]
    for row in sites:
        assert row["sent_kw"] >= row["peak_kw"] * (1 - 1e-6)
        if row["kind"] == "generation" and not row["hydro_kw"]:
            plant_kw = row["invert_kw"] or row["diesel_kw"]
            assert plant_kw >= rated_kw[row["pool_id"] or -row["cluster_id"]] * (1 - 1e-6)


def _audit_mv(sites, lines, study, scenario):
    lines, grid = _forest(lines), scenario.grid
    sources = unary_union(
        [LineString(s) if np.ptp(s, 0).any() else Point(s[0]) for s in study.sources]
    )
    graph = nx.Graph((row["start"], row["at"]) for row in lines if row["mode"] == "minigrid")
    fed = {row["at"] for row in lines if row["mode"] == "grid"}
    pools = _grouped(sites, "pool_id")
    for row in sites:
        if row["mode"] == "grid":
            assert row["at"] in fed or sources.distance(Point(row["at"])) < _TOUCHING_M
        elif row["pool_id"]:
            (host,) = (one for one in pools[row["pool_id"]] if one["kind"] == "generation")
            assert row["at"] == host["at"] or nx.has_path(graph, row["at"], host["at"])
    ends = {row["at"] for row in sites}
    parents = {row["parent_id"] for row in lines}
    for row in lines:
        assert row["line_id"] in parents or row["at"] in ends
        if row["mode"] == "grid":
            assert sources.distance(Point(row["root"]["start"])) < _TOUCHING_M
            assert row["run_m"] <= 1000 * (grid.max_extension_km or math.inf) + 1e-3
        if grid.electrical_limits:
            assert row["drop_pct"] <= grid.max_drop_pct + 1e-6
            assert row["load_pct"] <= grid.max_loading_pct + 1e-6
    if grid.electrical_limits:
        peak_kw = Counter()
        for row in sites:
            peak_kw[row["mode"], row["at"]] += row["sent_kw"] * (row["kind"] == "transformer")
        # A line may pass the site of a transformer that another line feeds.
        left_kw = Counter({row["line_id"]: row["flow_kw"] for row in lines})
        for row in lines:
            left_kw[row["parent_id"]] -= row["flow_kw"]
        load_kw = {
            row["line_id"]: peak_kw.pop((row["mode"], row["at"]), 0)
            for row in sorted(lines, key=lambda row: -left_kw[row["line_id"]])
        }
        loaded = [{**row, "load_kw": load_kw[row["line_id"]]} for row in lines]
        drops_pct = _drops_pct(loaded, 1000 * grid.voltage_kv, grid.power_factor)
        assert [row["drop_pct"] for row in lines] == approx(drops_pct, abs=0.02)


def _audit_substations(substations, lines):
    for row in substations:
        leaving = [one for one in lines if one["start"] == row["at"] and one["mode"] == "grid"]
        sent_kw = sum(one["flow_kw"] for one in leaving if one["parent_id"] is None)
        assert row["flow_kw"] >= sent_kw * 0.999
        assert row["cap_kw"] is None or row["flow_kw"] <= row["cap_kw"] + 1e-6


def _audit_barriers(rows, barriers):
    if barriers:
        shapes = [
            prep(one) for one in (MultiLineString(barriers.segments.tolist()), *barriers.polygons)
        ]
        for row in rows:
            shape = LineString([row["start"], row["at"]]) if "line_id" in row else Point(row["at"])
            assert not any(one.intersects(shape) for one in shapes), row


def _audit_hydro(sites, resources, scenario):
    hydro = resources.hydro
    used = [
        (row, hydro.site_id.tolist().index(row["hydro_id"])) for row in sites if row["hydro_id"]
    ]
    assert len({hydro.water[at] for _, at in used}) == len(used)
    assert all(math.dist(row["at"], hydro.xy[at]) <= scenario.hydro.radius_m for row, at in used)


def _audit_budgets(clusters, budgets):
    built = [row for row in clusters if row["mode"] != "standalone"]
    assert all(row["build_step"] for row in built)
    for year in {row["build_year"] for row in built} if budgets else ():
        spent = sum(row["invest"] for row in built if row["build_year"] <= year)
        allowed = sum(budgets[:year]) + budgets[-1] * max(year - len(budgets), 0)
        assert spent <= allowed * (1 + 1e-9)
