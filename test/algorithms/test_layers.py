"""The one reading path and the one writing path, through `mgec`."""

import shutil

import numpy as np
import pytest
from pyproj import Transformer
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)

from support.places import hamlets
from support.qgis import ORIGIN, UTM, Log, column, layer_of, points_layer, rows, run

XY = hamlets(np.random.default_rng(3), 120, 2000)
LIMITS = {"EPS": 300, "MIN_CONS": 5, "MAX_LONG": 500}


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:21096", "EPSG:32635"])
def test_any_crs_gives_the_same_clusters_in_that_crs(crs):
    moved = np.column_stack(
        Transformer.from_crs(UTM, crs, always_xy=True).transform(*(ORIGIN + XY).T)
    )
    result = run(
        "mgec", INPUT=layer_of([f"POINT({x} {y})" for x, y in moved.tolist()], crs=crs), **LIMITS
    )
    expected = run("mgec", INPUT=points_layer(XY), **LIMITS)
    assert column(result["CONSUMERS"], "cluster_id") == column(expected["CONSUMERS"], "cluster_id")
    assert column(result["CLUSTERS"], "lv_m") == pytest.approx(column(expected["CLUSTERS"], "lv_m"))
    assert result["LV_LINES"].crs().authid() == crs
    written = [point.coords[0] for point in column(result["CONSUMERS"], "geometry")]
    assert np.array(written) == pytest.approx(moved, rel=1e-8)


def test_features_without_geometry_are_reported_and_invalid_ones_kept():
    bow_tie = "POLYGON((500000 0, 500010 10, 500010 0, 500000 10, 500000 0))"
    log = Log()
    result = run("mgec", log, INPUT=layer_of([bow_tie, None], "Polygon"))
    (home,) = rows(result["CONSUMERS"])
    assert home["geometry"].coords[0] == pytest.approx((500_005, 5), abs=5)
    assert log.warnings == [
        "1 of the features of layer 'homes' have no geometry and are left out: ids 2."
    ]


def test_numbers_as_text_are_read_and_gaps_get_the_default():
    homes = points_layer(XY[:4], w=["250", " 1,5 ", "", None])
    assert column(run("mgec", INPUT=homes, POWER_FIELD="w")["CONSUMERS"], "power_w") == [
        250,
        1.5,
        100,
        100,
    ]


def without_crs():
    layer = points_layer(XY)
    layer.setCrs(QgsCoordinateReferenceSystem())
    return {"INPUT": layer}


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        (
            lambda: {"INPUT": points_layer(XY[:2], w=["1", "n/a"]), "POWER_FIELD": "w"},
            "Field 'w' of layer 'homes' holds 'n/a' in feature 2",
        ),
        (lambda: {"INPUT": points_layer(XY[:1], w=[-5]), "POWER_FIELD": "w"}, "holds '-5'"),
        (lambda: {"INPUT": points_layer(XY), "POWER_FIELD": "w"}, "no field 'w'"),
        (lambda: {"INPUT": layer_of([])}, "no features with a geometry in layer 'homes'"),
        (lambda: {"INPUT": points_layer(XY, crs="EPSG:4326")}, "cannot be in its CRS"),
        (lambda: {"INPUT": points_layer(XY), "BARRIERS": points_layer(XY)}, "line or polygon"),
        (lambda: {"INPUT": points_layer(XY), "BARRIERS": "missing.shp"}, "missing.shp"),
        (without_crs, "has no CRS"),
    ],
)
def test_bad_input_is_named(parameters, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("mgec", **parameters())


@pytest.mark.parametrize("suffix", ["shp", "gpkg"])
def test_clashing_input_fields_are_renamed_and_kept(tmp_path, suffix):
    homes = points_layer(
        XY[:2], fid=[7, 7], Cluster_ID=["a", "é"], power_w=[1.0, 2.0], power_w_in=[3, 4]
    )
    result = run("mgec", INPUT=homes, CONSUMERS=tmp_path / f"out.{suffix}")
    last = rows(result["CONSUMERS"])[1]
    assert (last["cluster_id"], last["power_w"]) == (None, 100)
    assert [last[name] for name in ("fid_in", "Cluster_in", "power__in2", "power_w_in")] == [
        7,
        "é",
        2,
        4,
    ]


def test_only_selected_features_are_read():
    homes = QgsProject.instance().addMapLayer(points_layer(XY, n=list(range(len(XY)))))
    homes.selectByExpression("n < 3")
    result = run("mgec", INPUT=QgsProcessingFeatureSourceDefinition(homes.id(), True))
    assert sorted(column(result["CONSUMERS"], "n")) == [0, 1, 2]
    QgsProject.instance().clear()


def test_an_output_never_replaces_an_input_or_another_output(sample, tmp_path):
    homes = shutil.copy(sample["buildings"], tmp_path)
    for given in (homes, QgsVectorLayer(homes, "homes")):
        with pytest.raises(QgsProcessingException, match="SITES would overwrite INPUT"):
            run("mgec", INPUT=given, SITES=homes)
    with pytest.raises(QgsProcessingException, match="SITES would overwrite CLUSTERS"):
        run("mgec", INPUT=homes, CLUSTERS=tmp_path / "a.shp", SITES=tmp_path / "a.shp")
    assert rows(homes) == rows(sample["buildings"])


def test_outputs_can_share_a_geopackage(tmp_path):
    tables = {
        name: f"ogr:dbname='{tmp_path}/all.gpkg' table=\"{name}\" (geom)"
        for name in ("CLUSTERS", "SITES")
    }
    run("mgec", INPUT=points_layer(XY), **tables, **LIMITS)
    clusters, sites = (rows(f"{tmp_path}/all.gpkg|layername={name}") for name in tables)
    assert len(clusters) == len(sites) > 0


def test_a_failed_write_takes_the_earlier_outputs_with_it(tmp_path):
    with pytest.raises(QgsProcessingException, match="Output SITES cannot be written"):
        run(
            "mgec",
            INPUT=points_layer(XY),
            CONSUMERS=tmp_path / "a.shp",
            SITES=tmp_path / "no" / "b.gpkg",
        )
    assert not list(tmp_path.iterdir())


def test_every_algorithm_and_parameter_has_help():
    algorithms = QgsApplication.processingRegistry().providerById("electriplan").algorithms()
    assert {"plan", "mgec", "gridrouting"} <= {algorithm.name() for algorithm in algorithms}
    for algorithm in algorithms:
        assert algorithm.shortHelpString()
        assert all(parameter.help() for parameter in algorithm.parameterDefinitions())
