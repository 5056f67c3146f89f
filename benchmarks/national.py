"""`plan` in QGIS, from a GeoPackage to GeoPackages, on tiled copies of Gulu and on a dense town.

ELECTRIPLAN_COPIES lists the sizes. The default, "1 6 10 60", takes twenty minutes.
"""

from __future__ import annotations

import os
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from osgeo import ogr, osr
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay

from electriplan.core.arrays import FloatArray
from electriplan.core.geometry.frame import Frame
from electriplan.core.geometry.shapes import Shapes
from electriplan.core.plan import pipeline as core
from electriplan.core.plan.pricing import options
from support.checks import PLAN_LAYERS
from support.countries import dense_town, tiled_gulu

from .measure import Figure, StageMeter, in_own_process

_OFF_BY_DEFAULT = ("POLES", "MATERIALS", "SUBSTATION_LOADS")
_REST, _ALL = "the rest", "in all"
_RWANDA = 60
"""Copies of Gulu that make 1.6 million buildings."""


def run() -> Iterator[Figure]:
    found = {}
    for copies in map(int, os.environ.get("ELECTRIPLAN_COPIES", "1 6 10 60").split()):
        frame, xy, substations = tiled_gulu(copies)
        name, is_national = f"{len(xy):,} buildings", copies == _RWANDA
        baseline_s = _baseline_s(xy)
        stage_s, stage_gb = _measure(frame, xy, substations)
        total_s, memory_gb = stage_s[_ALL], max(stage_gb.values())
        # The machine's speed drifts, so the stricter of two baselines counts.
        baseline_s = min(baseline_s, _baseline_s(xy))
        found[copies] = total_s, memory_gb
        yield from (Figure(f"{name}, {stage}", value, "s") for stage, value in stage_s.items())
        yield from (Figure(f"{name}, {stage}", value, "GB") for stage, value in stage_gb.items())
        yield Figure(f"{name}, SciPy's Delaunay and MST", baseline_s, "s")
        most_times, most_gb = (30, 6) if is_national else (np.inf, np.inf)
        yield Figure(f"{name}, against that", total_s / baseline_s, "times", at_most=most_times)
        yield Figure(f"{name}, peak memory", memory_gb, "GB", at_most=most_gb)
    for copies in (copies for copies in found if copies / 10 in found):
        times, memory = np.divide(found[copies], found[copies // 10])
        name = f"{copies} copies against {copies // 10}"
        yield Figure(f"{name}, time", times, "times", at_most=13)
        yield Figure(f"{name}, memory", memory, "times", at_most=11)
    frame, xy, substations = dense_town()
    stage_s, stage_gb = _measure(frame, xy, substations)
    yield Figure(f"A town of {len(xy):,} buildings", stage_s[_ALL], "s")
    yield Figure("The town, peak memory", max(stage_gb.values()), "GB")


def _baseline_s(xy: FloatArray) -> float:
    start_s = time.process_time()
    starts, other = Delaunay(xy).vertex_neighbor_vertices
    one = np.repeat(np.arange(len(xy)), np.diff(starts))
    one, other = one[one < other], other[one < other]
    length_m = np.hypot(*(xy[one] - xy[other]).T)
    minimum_spanning_tree(coo_matrix((length_m, (one, other)), shape=(len(xy), len(xy))))
    return time.process_time() - start_s


def _measure(
    frame: Frame, xy: FloatArray, substations: FloatArray
) -> tuple[dict[str, float], dict[str, float]]:
    with tempfile.TemporaryDirectory() as folder:
        _write_points(Path(folder) / "buildings.gpkg", frame, xy)
        _write_points(Path(folder) / "substations.gpkg", frame, substations)
        return in_own_process(_plan, Path(folder))[0]


def _write_points(path: Path, frame: Frame, xy: FloatArray) -> None:
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(4326)
    dataset = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    layer = dataset.CreateLayer(path.stem, crs, ogr.wkbPoint, ["SPATIAL_INDEX=NO"])
    feature = ogr.Feature(layer.GetLayerDefn())
    layer.StartTransaction()
    for point in Shapes.points(frame.from_metres(xy, "EPSG:4326")).wkb():
        feature.SetFID(-1)
        feature.SetGeometryDirectly(ogr.CreateGeometryFromWkb(point))
        layer.CreateFeature(feature)
    layer.CommitTransaction()


def _plan(folder: Path) -> tuple[dict[str, float], dict[str, float]]:
    """Processor seconds and peak GB by stage. The cache starts empty, so no earlier run helps."""
    from electriplan.algorithms import reports
    from electriplan.algorithms.layers.writing import Outputs
    from electriplan.core.inputs import homes
    from support import qgis

    os.environ["ELECTRIPLAN_CACHE"] = str(folder / "cache")
    qgis.start(folder / "profile")
    meter = StageMeter(_REST)
    for stage, owner, name in (
        ("reading", homes, "read_homes"),
        ("look-up tables", core, "study_cost_tables"),
        ("initial groups", core, "initial_groups_in_parts"),
        ("least-cost search", core, "groups_in_parts"),
        ("RElect_MGEC", core, "distance_groups"),
        ("LV designs", core, "design_groups"),
        ("grid", options, "extend_grid"),
        ("report", reports, "write_reports"),
        ("writing", Outputs, "write_layers"),
    ):
        setattr(owner, name, meter.metered(getattr(owner, name), stage))
    files = {name: folder / f"{name.lower()}.gpkg" for name in ("BUILDINGS", "SUBSTATIONS")}
    files |= {name: folder / f"{name}.gpkg" for name in PLAN_LAYERS}
    start_s = time.perf_counter()
    qgis.run("plan", REPORT=folder / "report.html", **files, **dict.fromkeys(_OFF_BY_DEFAULT))
    meter.enter(_REST)
    totals_s = {_ALL: sum(meter.time_s.values()), "by the clock": time.perf_counter() - start_s}
    return {**meter.time_s, **totals_s}, dict(meter.peak_gb)
