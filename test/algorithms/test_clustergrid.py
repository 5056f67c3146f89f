import numpy as np
import pytest
from qgis.core import QgsProcessingException
from shapely.geometry import LineString

from support.checks import assert_radial
from support.qgis import ORIGIN, Log, column, lines_layer, points_layer, rows, run
from support.terrain import raster_file

# Two hubs 2 km apart with a house between them, a hamlet of two, and a house outside both.
XY = np.array([[500.0, 500], [2500, 500], [1500, 900], [5000, 3000], [5300, 3000], [5300, 4000]])
GROUND_M = 1 / 0.9996


def design(log=None, clusters=(7, 7, 7, 9, 9, -1), **parameters):
    points = points_layer(XY, cluster_id=list(clusters), population=[300, 200, 5, 10, 6, 4])
    return run("clustergrid", log, INPUT=points, **parameters)


def metres_by_tier(result):
    found = {}
    for line in rows(result["LINES"]):
        key = line["cluster_id"], line["tier"]
        found[key] = found.get(key, 0) + line["length_m"] / GROUND_M
    return found


def test_a_main_branch_joins_the_hubs_and_collaterals_the_rest():
    result = design(BRANCH_COST=30_000, COLLATERAL_COST=8000)
    expected = {(7, "branch"): 2000, (7, "collateral"): 400, (9, "collateral"): 300}
    assert metres_by_tier(result) == pytest.approx(expected, rel=1e-4)
    assert result["TOTAL_COST"] == pytest.approx((2 * 30_000 + 0.7 * 8000) * GROUND_M, rel=1e-4)
    assert_radial(rows(result["LINES"]))
    assert sorted(column(result["LINES"], "population")) == [5, 6, 200, 205]
    assert column(result["SITES"], "population") == [505, 16]
    assert sum(column(result["SITES"], "cost")) == pytest.approx(result["TOTAL_COST"])
    assert column(result["POINTS"], "fed_by") == [7, 7, 7, 9, 9, None]


def test_outside_points_join_the_nearest_cluster():
    result = design(clusters=("b", "b", "b", "a", "a", ""), CONNECT_OUTSIDE=True)
    assert metres_by_tier(result)["a", "link"] == pytest.approx(1000, rel=1e-4)
    assert column(result["POINTS"], "fed_by") == list("bbbaaa")
    assert column(result["SITES"], "population") == [20, 505]


def test_clusters_of_one_point_and_a_threshold():
    result = design(clusters=(1, 2, -1, 3, 3, -1), CONNECT_OUTSIDE=True, MIN_PEOPLE=5)
    assert column(result["POINTS"], "connected") == [1, 1, 1, 1, 1, 0]
    assert sum(column(result["SITES"], "population")) == 521
    assert design(MIN_PEOPLE=1000)["TOTAL_COST"] == 0


def test_lines_pay_the_surface_and_keep_off_barriers_and_gaps(tmp_path):
    log, wall = Log(), np.array([[1000.0, 200], [1000, 700]])
    result = design(
        log,
        COST_SURFACE=raster_file(tmp_path / "surface.tif", np.full((35, 60), 3)),
        BARRIERS=lines_layer(wall),
        CONNECT_OUTSIDE=True,
    )
    lines = rows(result["LINES"])
    assert_radial(lines)
    assert [line["penalty"] for line in lines] == pytest.approx([3] * len(lines))
    assert not any(line["geometry"].intersects(LineString(ORIGIN + wall)) for line in lines)
    assert column(result["POINTS"], "connected") == [1, 1, 1, 1, 1, 0]
    assert "1 of 6 points, with 4 people, get no line" in log.warnings[0]


def test_a_main_branch_goes_round_a_barrier_on_plain_ground():
    result = design(BARRIERS=lines_layer([[1500, 200], [1500, 700]], [[90_000, 0], [90_000, 9]]))
    assert metres_by_tier(result)[7, "branch"] == pytest.approx(2 * np.hypot(1000, 200), abs=5)


def test_it_takes_the_points_of_dbscan():
    xy = (
        np.random.default_rng(0).normal(0, 400, (150, 2))
        + np.repeat([0, 6000, 12_000], 50)[:, None]
    )
    homes = points_layer(xy, size=[4] * 150)
    points = run("dbscan", INPUT=homes, POPULATION_FIELD="size", EPS=300, MIN_PTS=20)["POINTS"]
    result = run("clustergrid", INPUT=points, BRANCH_PEOPLE=30, BRANCH_CELL=500)
    assert column(result["POINTS"], "fed_by") == column(points, "cluster_id")
    assert set(column(result["LINES"], "tier")) == {"branch", "collateral"}


def test_points_without_clusters_are_refused():
    with pytest.raises(QgsProcessingException, match="puts no point in a cluster"):
        design(clusters=[-1] * 6)
