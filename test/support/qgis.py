"""Starting real QGIS, making layers and reading results."""

import os
import sys
from pathlib import Path

import numpy as np
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsProcessingFeedback,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QVariant
from shapely import wkt

import electriplan

UTM = "EPSG:32636"
# On the zone's meridian, where a UTM metre is 1.0004 ground metres.
ORIGIN = np.array([500_000.0, 300_000.0])
_alive = []


def start(profile):
    os.environ["QGIS_CUSTOM_CONFIG_PATH"] = str(profile)
    application = QgsApplication([], True)
    application.initQgis()
    sys.path.append(str(Path(QgsApplication.pkgDataPath()) / "python" / "plugins"))
    from processing.core.Processing import Processing

    Processing.initialize()
    plugin = electriplan.classFactory(None)
    plugin.initProcessing()
    _alive.extend([application, plugin])
    return application


class Log(QgsProcessingFeedback):
    """Keeps what an algorithm says, and cancels it once it is `cancel_at` percent done."""

    def __init__(self, cancel_at=None):
        super().__init__()
        self.infos, self.warnings, self.percentages = [], [], []
        self.cancel_at = cancel_at
        self.progressChanged.connect(self._advance)

    def _advance(self, percentage):
        self.percentages.append(percentage)
        if self.cancel_at is not None and percentage >= self.cancel_at:
            self.cancel()

    def pushInfo(self, text):
        self.infos.append(text)

    def pushWarning(self, text):
        self.warnings.append(text)


def run(algorithm, log=None, **parameters):
    """Run through `processing.run`, with each layer output temporary unless it is given."""
    import processing

    name = f"electriplan:{algorithm}"
    for output in QgsApplication.processingRegistry().algorithmById(name).parameterDefinitions():
        if output.type() == "sink":
            parameters.setdefault(output.name(), "TEMPORARY_OUTPUT")
    values = {
        key: str(value) if isinstance(value, Path) else value for key, value in parameters.items()
    }
    return processing.run(name, values, feedback=log or Log())


def layer_of(geometries, kind="Point", crs=UTM, name="homes", **columns):
    """A memory layer from WKT strings or None. A column's type is that of its first value."""
    types = {int: "integer", float: "double", str: "string"}
    fields = "".join(f"&field={key}:{types[type(values[0])]}" for key, values in columns.items())
    layer = QgsVectorLayer(f"{kind}?crs={crs}{fields}", name, "memory")
    features = []
    for at, geometry in enumerate(geometries):
        features.append(QgsFeature(layer.fields()))
        features[-1].setAttributes([values[at] for values in columns.values()])
        if geometry:
            features[-1].setGeometry(QgsGeometry.fromWkt(geometry))
    assert layer.dataProvider().addFeatures(features)[0]
    return layer


def points_layer(xy, **options):
    """Points given in metres from `ORIGIN`."""
    return layer_of([f"POINT({x} {y})" for x, y in (ORIGIN + xy).tolist()], **options)


def lines_layer(*paths, **options):
    texts = (", ".join(f"{x} {y}" for x, y in (ORIGIN + path).tolist()) for path in paths)
    return layer_of([f"LINESTRING({text})" for text in texts], "LineString", **options)


def rows(layer):
    """A result's features as dicts, with None for NULL and a Shapely `geometry`."""
    if not isinstance(layer, QgsVectorLayer):
        layer = QgsVectorLayer(str(layer), "result")
    assert layer.isValid()
    names = layer.fields().names()
    return [
        {
            **{
                name: None if isinstance(value, QVariant) else value
                for name, value in zip(names, feature.attributes())
            },
            "geometry": _shape(feature) if feature.hasGeometry() else None,
        }
        for feature in layer.getFeatures()
    ]


def _shape(feature):
    """QGIS reads every line and polygon of a shapefile as a multi-part one."""
    shape = wkt.loads(feature.geometry().asWkt())
    return shape.geoms[0] if len(getattr(shape, "geoms", ())) == 1 else shape


def column(layer, name):
    return [row[name] for row in rows(layer)]
