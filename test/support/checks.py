"""What must hold for any result, judged from the written layers alone."""

import math
from collections import Counter

import pytest

from .qgis import rows

PLAN_LAYERS = ("CONSUMERS", "CLUSTERS", "SITES", "LV_LINES", "MV_LINES", "LCOE_TABLE")


def assert_radial(lines):
    """Each segment starts where its parent ends."""
    by_id = {line["line_id"]: line for line in lines}
    assert len(by_id) == len(lines)
    for line in lines:
        assert line["length_m"] > 0
        if line["parent_id"] is not None:
            parent = by_id[line["parent_id"]]
            assert math.dist(parent["geometry"].coords[-1], line["geometry"].coords[0]) < 1e-3


def assert_plan_is_whole(result, buildings):
    consumers, clusters, sites, lv, mv, options = (rows(result[name]) for name in PLAN_LAYERS)
    assert sorted(row["cons_id"] for row in consumers) == list(range(1, buildings + 1))
    assert sum(row["cost_yr"] for row in consumers) == pytest.approx(result["TOTAL_COST_YR"])
    assert all((row["mode"] == "standalone") == (row["cluster_id"] is None) for row in consumers)
    assert_radial(lv)
    assert_radial(mv)

    networks = {row["cluster_id"]: row for row in clusters if row["mode"] != "standalone"}
    assert {row["cluster_id"] for row in sites} == set(networks)
    reached = {(row["cluster_id"], row["geometry"].coords[-1]) for row in lv + sites}
    count, cost_yr, lv_m = Counter(), Counter(), Counter()
    for row in consumers:
        if row["cluster_id"] is not None:
            assert (row["cluster_id"], row["geometry"].coords[0]) in reached
            assert row["mode"] == networks[row["cluster_id"]]["mode"]
            count[row["cluster_id"]] += 1
            cost_yr[row["cluster_id"]] += row["cost_yr"]
    for row in lv:
        lv_m[row["cluster_id"]] += row["length_m"]
    for key, row in networks.items():
        assert (count[key], cost_yr[key], lv_m[key]) == pytest.approx(
            (row["consumers"], row["cost_yr"], row["lv_m"])
        )

    cluster_cost = {row["cluster_id"]: row["cost_yr"] for row in clusters}
    chosen = [(row["cluster_id"], row["cost_yr"]) for row in options if row["chosen"]]
    assert len(chosen) == len(clusters)
    assert dict(chosen) == pytest.approx(cluster_cost)
    assert all(row["cost_yr"] >= cluster_cost[row["cluster_id"]] * (1 - 1e-6) for row in options)
    fed = {row["geometry"].coords[-1] for row in mv}
    assert all(row["geometry"].coords[0] in fed for row in sites if row["mode"] == "grid")
