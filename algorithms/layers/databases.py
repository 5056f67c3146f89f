"""Adding results to a GeoPackage that is open or holds inputs."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ...core.errors import OutputError
from ...core.progress import Progress
from .gdal_errors import checked_gdal


def merge_tables(staged: Path, path: Path, progress: Progress) -> None:
    """Copy the tables of the `staged` file over those of their names: all of them, or none."""
    message = f"The results cannot be added to '{path}'"
    with checked_gdal(OutputError, message) as gdal:
        source = gdal.OpenEx(str(staged), gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR)
        target = gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_UPDATE | gdal.OF_VERBOSE_ERROR)
        is_begun = source.GetLayerCount() and target.StartTransaction() == 0
    if not is_begun:
        raise OutputError(f"{message}; it must be a GeoPackage that no other program is writing.")
    try:
        with checked_gdal(OutputError, message):
            for at in range(source.GetLayerCount()):
                _copy(source.GetLayer(at), target, progress)
        with checked_gdal(OutputError, message):
            target.CommitTransaction()
    except BaseException:
        # After a full disk, SQLite has rolled back already and complains.
        with suppress(OutputError), checked_gdal(OutputError, message):
            target.RollbackTransaction()
        raise
    finally:
        with suppress(OutputError), checked_gdal(OutputError, message):
            source = target = None


def _copy(layer: Any, target: Any, progress: Progress) -> None:
    options = ["OVERWRITE=YES", f"FID={layer.GetFIDColumn()}"]
    copy = target.CreateLayer(layer.GetName(), layer.GetSpatialRef(), layer.GetGeomType(), options)
    for field in layer.schema:
        copy.CreateField(field)
    for done, feature in enumerate(layer):
        if done % 1024 == 0:
            progress.check()
        if copy.CreateFeature(feature) != 0:
            raise RuntimeError("a row was refused")
    with interruptible(target, progress):
        copy.SyncToDisk()


@contextmanager
def interruptible(database: Any, progress: Progress) -> Iterator[None]:
    """Let a cancel stop the SQL that runs meanwhile."""
    done = threading.Event()

    def watch() -> None:
        while not done.wait(0.1):
            if progress.is_cancelled():
                database.AbortSQL()

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield
    finally:
        done.set()
        watcher.join()
        progress.check()
