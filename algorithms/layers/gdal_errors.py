"""Turning GDAL's failures into our errors, without changing its mode for the rest of QGIS."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ...core.errors import ElectriplanError


@contextmanager
def checked_gdal(
    error_type: type[ElectriplanError], message: str, options: dict[str, str] | None = None
) -> Iterator[Any]:
    """Give the `gdal` module, and raise if it reports a failure in this thread meanwhile."""
    from osgeo import gdal

    failures: list[str] = []

    def note(level: int, _: int, text: str) -> None:
        if level >= gdal.CE_Failure:
            failures.append(text)

    earlier = {key: gdal.GetThreadLocalConfigOption(key, None) for key in options or ()}
    for key, value in (options or {}).items():
        gdal.SetThreadLocalConfigOption(key, value)
    gdal.PushErrorHandler(note)
    try:
        yield gdal
    except (RuntimeError, AttributeError) as error:
        # By its mode, GDAL raises or returns None, on which the next call fails.
        if isinstance(error, AttributeError) and not failures:
            raise
        failures.append(str(error))
    finally:
        gdal.PopErrorHandler()
        for key, value in earlier.items():
            gdal.SetThreadLocalConfigOption(key, value)
    if failures:
        raise error_type(f"{message}: {failures[0].strip().rstrip('.')}.")
