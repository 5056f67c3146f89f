"""RElect_MGEC on Gulu, against NetworkX with a one-pass centre."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from electriplan.core.clustering.mgec import mgec
from electriplan.core.scenario.clustering import Clustering
from reference import mgec as reference
from support.data import data, places
from tools.headless import CleanProfile

from .measure import Figure, timed


def run() -> Iterator[Figure]:
    frame, xy, _ = places("gulu/buildings.shp")
    power_w, limits = np.full(len(xy), 100.0), Clustering()
    values = (limits.eps_m, limits.min_consumers, limits.max_long_m, limits.pot_max_w)
    plain_s, trees = timed(
        lambda: reference.mgec(xy, power_w, *values, centre=reference.centre_in_one_pass)
    )
    core_s, clusters = timed(lambda: mgec(xy, power_w, limits, plane=frame.plane), 3)
    with tempfile.TemporaryDirectory() as folder:
        profile, buildings = CleanProfile(Path(folder)), data("gulu/buildings.shp")
        names = ("CONSUMERS", "CLUSTERS", "SITES", "LV_LINES")
        outputs = {name: Path(folder) / f"{name}.shp" for name in names}
        whole_s, _ = timed(lambda: profile.run("mgec", INPUT=buildings, **outputs), 2)
    yield Figure("Clusters", len(clusters))
    yield Figure("Clusters of the reference", len(trees))
    yield Figure("Consumers in clusters", clusters.consumers.sum())
    yield Figure("LV lines", clusters.lv_m.sum() / 1000, "km")
    yield Figure("NetworkX reference", plain_s, "s")
    yield Figure("Speed of the core", plain_s / core_s, "times", at_least=20)
    yield Figure("Speed of qgis_process, to shapefiles", plain_s / whole_s, "times", at_least=4)
