import numpy as np
import pytest
from qgis.core import QgsProject

from support.qgis import lines_layer, points_layer


def project_of(**counts):
    project = QgsProject()
    for name, count in counts.items():
        fields = {"cluster_id": [1] * count} if name == "Consumers" else {}
        layer = (
            points_layer(np.zeros((count, 2)), **fields) if count else lines_layer([(0, 0), (9, 9)])
        )
        layer.setName(name)
        project.addMapLayer(layer)
    return project


@pytest.mark.parametrize(
    ("counts", "expected"),
    [
        ({"Bâtiments": 5, "survey": 90, "house_lines": 0}, "Bâtiments"),
        ({"export_17": 40, "wells": 25, "transformers": 90, "Consumers": 99}, "export_17"),
        ({"school_buildings": 50, "open_buildings": 30}, "open_buildings"),
        ({"wells": 3, "roads": 0}, None),
    ],
)
def test_the_likely_buildings(qgis, counts, expected):
    from electriplan.ui.likely import likely_buildings

    project = project_of(**counts)
    layer = likely_buildings(project)
    assert (layer and layer.name()) == expected


def test_the_active_layer_wins_only_among_buildings(qgis):
    from electriplan.ui.likely import likely_buildings

    project = project_of(homes_north=5, homes_south=30, wells=40)
    for active, expected in (("homes_north", "homes_north"), ("wells", "homes_south")):
        assert likely_buildings(project, project.mapLayersByName(active)[0]).name() == expected
