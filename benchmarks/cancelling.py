"""How soon a large `plan` in QGIS obeys a cancel, and whether a worker outlives it."""

from __future__ import annotations

import os
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingException

from support import qgis
from support.countries import tiled_gulu

from .countries import write_points
from .files import longest_wait
from .measure import Figure, family

_CANCEL_AFTER_S = (3, 8, 15)


def run() -> Iterator[Figure]:
    frame, xy, substations = tiled_gulu(int(os.environ.get("ELECTRIPLAN_COPIES", "10").split()[0]))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        qgis.start(folder / "profile")
        inputs = {
            key: str(write_points(folder / f"{key.lower()}.gpkg", frame, points))
            for key, points in (("BUILDINGS", xy), ("SUBSTATIONS", substations))
        }
        for after_s in _CANCEL_AFTER_S:
            yield from _cancelled(after_s, {**inputs, "WORK_FOLDER": str(folder / str(after_s))})
        gap_s, checks = longest_wait("plan", inputs, folder)
        yield Figure(f"Longest wait in a run, from {' to '.join(checks)}", gap_s, "s", at_most=2)


def _cancelled(after_s: float, parameters: dict[str, Any]) -> Iterator[Figure]:
    log, others, running = qgis.Log(), family(os.getpid()), set[int]()

    def cancel() -> None:
        running.update(family(os.getpid()) - others)
        log.cancel()

    start_s = time.perf_counter()
    threading.Timer(after_s, cancel).start()
    with suppress(QgsProcessingException):
        qgis.run("plan", log, **parameters)
    wait_s, left = time.perf_counter() - start_s - after_s, family(os.getpid()) - others
    name = f"Cancelled after {after_s} s with {len(running)} workers"
    yield Figure(f"{name}, wait", wait_s, "s", at_least=0, at_most=2)
    yield Figure(f"{name}, workers left", len(left), at_most=0)
