import numpy as np
import pytest

from support.checks import assert_radial
from support.qgis import ORIGIN, column, layer_of, lines_layer, points_layer, rows, run

STREET = np.column_stack([np.arange(21) * 100.0, np.zeros(21)])
BASE = {"EPS": 250, "MIN_CONS": 3}


def sizes(**parameters):
    result = run("mgec", **{"INPUT": points_layer(STREET), **BASE, **parameters})
    return sorted(column(result["CLUSTERS"], "consumers"))


def test_a_street_is_fed_from_its_middle():
    result = run("mgec", INPUT=points_layer(STREET), MAX_LONG=0, DEFAULT_POWER=50, **BASE)
    (cluster,), (site,), lines = (rows(result[name]) for name in ("CLUSTERS", "SITES", "LV_LINES"))
    assert (cluster["consumers"], cluster["power_w"]) == (21, 1050)
    assert (cluster["lv_m"], cluster["max_long_m"]) == pytest.approx((2000 / 0.9996, 1000 / 0.9996))
    assert site["geometry"].coords[0] == pytest.approx(ORIGIN + STREET[10], abs=1e-4)
    assert [line["parent_id"] for line in lines].count(None) == 2
    assert all(cluster["geometry"].contains(line["geometry"]) for line in lines)
    assert_radial(lines)


def test_each_limit_binds_and_can_be_switched_off():
    assert max(sizes(MAX_LONG=350, POT_MAX=0)) == 7
    assert max(sizes(MAX_LONG=0, POT_MAX=500)) == 5
    assert sizes(MAX_LONG=0, POT_MAX=0, DEFAULT_POWER=1e6) == [21]
    assert sizes(MAX_LONG=0, POT_MAX=100) == []


def test_the_two_readings_of_reach_differ_on_a_comb():
    comb = np.array([[100.0 * x, 30.0 * y] for x in range(5) for y in range(4)])
    assert sizes(INPUT=points_layer(comb), MAX_LONG=330, REACH=1) == [20]
    assert max(sizes(INPUT=points_layer(comb), MAX_LONG=330, REACH=0)) < 20


def test_line_and_polygon_barriers_divide_the_street():
    assert sizes(MAX_LONG=0, BARRIERS=lines_layer([[450, -50], [450, 50]])) == [5, 16]
    x, y = np.add(ORIGIN, [450, -50])
    square = f"POLYGON(({x} {y}, {x + 300} {y}, {x + 300} {y + 99}, {x} {y + 99}, {x} {y}))"
    assert sizes(MAX_LONG=0, BARRIERS=layer_of([square], "Polygon")) == [5, 13]
