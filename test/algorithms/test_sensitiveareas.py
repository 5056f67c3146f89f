import numpy as np
import pytest
from qgis.core import QgsProcessingException
from shapely.geometry import LineString, Point
from shapely.ops import unary_union

from support.qgis import ORIGIN, layer_of, lines_layer, points_layer, rows, run

RIVER = np.array([[400.0, -300], [450, 200], [300, 900]])


def restricted():
    x, y = np.add(ORIGIN, [2000, 0])
    bow_tie = f"POLYGON(({x} {y}, {x + 100} {y + 100}, {x + 100} {y}, {x} {y + 100}, {x} {y}))"
    return [
        lines_layer(RIVER, name="rivers"),
        points_layer(np.array([[520.0, 200], [100, 100]]), name="shrines"),
        layer_of([bow_tie], "Polygon", name="reserve"),
    ]


def test_each_layer_keeps_its_own_setback():
    found = rows(run("sensitiveareas", LAYERS=restricted(), SETBACKS="30, 60, 0")["OUTPUT"])
    assert [one["layers"] for one in found] == ["shrines", "rivers, shrines", "reserve", "reserve"]
    edge = unary_union([one["geometry"] for one in found]).boundary
    assert 30 <= edge.distance(LineString(ORIGIN + RIVER)) / 0.9996 < 30.2
    assert 60 <= edge.distance(Point(np.add(ORIGIN, 100))) / 0.9996 < 60.4
    assert found[2]["area_m2"] + found[3]["area_m2"] == pytest.approx(5000 / 0.9996**2, rel=1e-4)


def test_a_line_with_no_setback_still_blocks():
    (found,) = rows(run("sensitiveareas", LAYERS=restricted()[:1])["OUTPUT"])
    assert found["geometry"].contains(LineString(ORIGIN + RIVER))


def test_setbacks_must_match_the_layers():
    with pytest.raises(QgsProcessingException, match="2 setbacks for 3 layers"):
        run("sensitiveareas", LAYERS=restricted(), SETBACKS="30, 60")


@pytest.mark.parametrize("algorithm", ["mgec", "plan"])
def test_nothing_central_falls_inside(algorithm):
    areas = run("sensitiveareas", LAYERS=restricted()[:2], SETBACKS="40")["OUTPUT"]
    land = unary_union([one["geometry"] for one in rows(areas)])
    homes = points_layer(np.random.default_rng(0).uniform(0, [700, 300], (500, 2)))
    grid = lines_layer([[-50, 0], [-50, 300]])
    result = run(algorithm, INPUT=homes, BUILDINGS=homes, GRID=grid, BARRIERS=areas)
    inside = [one for one in rows(result["CONSUMERS"]) if land.contains(one["geometry"])]
    assert inside and all(one["cluster_id"] is None for one in inside)
    built = [
        one
        for name in ("SITES", "LV_LINES", "MV_LINES")
        if name in result
        for one in rows(result[name])
    ]
    assert built and not any(land.intersects(one["geometry"]) for one in built)
