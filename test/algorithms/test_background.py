"""The dialog runs algorithms on Qt's pooled threads, which `processing.run` does not."""

import zipfile

import numpy as np
import pytest
from qgis.core import QgsApplication, QgsProcessingAlgRunnerTask, QgsProcessingContext
from qgis.PyQt.QtCore import QEventLoop

from support.catalogue import READ_PLACES, algorithms, homes, request
from support.files import saved
from support.places import hamlets
from support.qgis import Log, rows, run

XY = hamlets(np.random.default_rng(3), 40, 1000)


def run_as_task(name, parameters):
    context, log, loop, results = QgsProcessingContext(), Log(), QEventLoop(), {}
    task = QgsProcessingAlgRunnerTask(algorithms()[name], parameters, context, log)
    task.executed.connect(lambda _, found: (results.update(found), loop.quit()))
    QgsApplication.taskManager().addTask(task)
    loop.exec()
    assert results, log.textLog()
    return results, context


@pytest.mark.parametrize("name", READ_PLACES)
def test_a_task_gives_as_many_rows_as_a_direct_run(name):
    """One after another, they meet used threads, on which pyproj 3.7 crashes."""
    parameters = request(name, homes(XY))
    sinks = [
        one.name() for one in algorithms()[name].parameterDefinitions() if one.type() == "sink"
    ]
    parameters.update(dict.fromkeys(sinks, "TEMPORARY_OUTPUT"))
    results, context = run_as_task(name, parameters)
    direct = run(name, **parameters)
    counts = [context.getMapLayer(results[sink]).featureCount() for sink in sinks]
    assert counts == [len(rows(direct[sink])) for sink in sinks]
    assert any(counts)


def test_a_task_reads_a_zipped_layer_and_writes_a_geopackage(tmp_path):
    with zipfile.ZipFile(tmp_path / "homes.zip", "w") as archive:
        archive.write(saved(homes(XY), tmp_path / "homes.gpkg"), "homes.gpkg")
    for source in ("homes.zip", "homes.gpkg"):
        parameters = {"INPUT": str(tmp_path / source), "CONSUMERS": str(tmp_path / "out.gpkg")}
        assert len(rows(run_as_task("mgec", parameters)[0]["CONSUMERS"])) == len(XY)
