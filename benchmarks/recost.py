"""One edit of Gulu's plan file, re-costed, against the time of the plan."""

import os
import resource
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Callable

import numpy as np

from electriplan.core.planfile.reading import read_plan_file
from support.data import data
from support.plans import edit
from tools.headless import CleanProfile

from .measure import Figure


def run() -> Iterator[Figure]:
    gulu = {"BUILDINGS": data("gulu/buildings.shp"), "SUBSTATIONS": data("gulu/substations.shp")}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        profile, made = CleanProfile(folder / "profile"), folder / "plan.gpkg"

        def cpu_s(algorithm: str, cache: str, **parameters: Any) -> float:
            """Of `qgis_process` from start to end, with no look-up table in its cache."""
            profile.environment["ELECTRIPLAN_CACHE"] = os.fspath(folder / cache)
            return _cpu_s(lambda: profile.run(algorithm, **parameters))

        start_s = _cpu_s(lambda: profile.call("help", "electriplan:recost"))
        yield Figure("Starting QGIS with the plugin, which each run includes", start_s, "s of CPU")

        plan_s = cpu_s("plan", "first", **gulu, PLAN=made)
        yield Figure("The plan", plan_s, "s of CPU")
        yield Figure("Its file", made.stat().st_size / 1e6, "MB")

        cpu_s("recost", "second", PLAN=made, OUTPUT=folder / "same.gpkg")
        old, same = read_plan_file(made), read_plan_file(folder / "same.gpkg")
        differing = sum(old.is_edited(layer, same.table(layer)) for layer in old.digests)
        yield Figure("Unedited, layers that differ in any digit", differing, at_most=0)

        sites = old.layer("sites")
        largest = int(sites["cluster_id"][np.argmax(sites["peak_kw"])])
        first = f"SELECT min(fid) FROM consumers WHERE cluster_id = {largest}"
        edit(made, f"UPDATE consumers SET cluster_id = NULL WHERE fid = ({first})")
        edit_s = cpu_s("recost", "third", PLAN=made, OUTPUT=folder / "new.gpkg")
        yield Figure("A consumer taken off the largest network", edit_s, "s of CPU")
        yield Figure("That against the plan", edit_s / plan_s, "times")
        once_started = (edit_s - start_s) / (plan_s - start_s)
        yield Figure("The same in a QGIS that is running", once_started, "times", at_most=0.2)
        changed = _other_lines(made, largest) ^ _other_lines(folder / "new.gpkg", largest)
        yield Figure("Other networks' lines that changed", len(changed), at_most=0)


def _cpu_s(work: Callable[[], object]) -> float:
    before_s = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    work()
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before_s


def _other_lines(path: Path, cluster: int) -> set[tuple[Any, ...]]:
    lines = read_plan_file(path).layer("lv_lines")
    fields = map(lines.values, ("cluster_id", "line_id", "conductor"))
    return {row for row in zip(*fields, lines.blobs) if row[0] != cluster}
