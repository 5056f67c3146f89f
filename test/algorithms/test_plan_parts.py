import socket

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from support.qgis import Log, column, points_layer, run

XY = np.random.default_rng(3).normal(0, 60, (80, 2))
WARD = ["east" if x > 0 else "west" for x in XY[:, 0]]


def test_regions_and_resuming(tmp_path):
    given = {"REGION_FIELD": "ward", "WORK_FOLDER": tmp_path / "new", "METHOD": 1}
    given |= {"BUILDINGS": points_layer(XY, ward=WARD), "SUBSTATIONS": points_layer(XY[:1] + 200)}
    first, log = run("plan", **given), Log()
    pairs = set(zip(column(first["CONSUMERS"], "cluster_id"), WARD))
    assert len(pairs) == len(dict(pairs)) == 2
    assert run("plan", log, **given)["TOTAL_COST_YR"] == first["TOTAL_COST_YR"]
    assert any("3 were finished already" in line for line in log.infos)


def test_an_unreachable_scheduler():
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{own.getsockname()[1]}"
        with pytest.raises(QgsProcessingException, match="No Dask scheduler answers"):
            run("plan", BUILDINGS=points_layer(XY), SCHEDULER=address)
