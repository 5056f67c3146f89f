"""Turning GDAL's failures into our errors, without changing its mode for the rest of QGIS."""

from __future__ import annotations

import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ...core.errors import ElectriplanError


@contextmanager
def noting_failures(failures: list[str]) -> Iterator[Any]:
    """Give the `gdal` module, and list the failures in this thread, also those under QGIS."""
    from osgeo import gdal

    def note(level: int = -1, _: int = 0, text: str = "") -> None:
        if level < 0:
            # For a message that is no UTF-8, GDAL calls with no arguments and an exception left
            # pending, which would strike some later call. Catching another one clears it.
            try:
                raise UnicodeError
            except (UnicodeError, SystemError):
                pass
            level, text = gdal.GetLastErrorType(), "GDAL names a text that it cannot spell"
        if level >= gdal.CE_Failure:
            failures.append(text.strip().rstrip("."))

    gdal.PushErrorHandler(note)
    try:
        yield gdal
    finally:
        gdal.PopErrorHandler()


@contextmanager
def checked_gdal(
    error_type: type[ElectriplanError], message: str, options: dict[str, str] | None = None
) -> Iterator[Any]:
    """Give the `gdal` module with these configuration `options`, and raise if it fails."""
    failures: list[str] = []
    with noting_failures(failures) as gdal:
        earlier = {key: gdal.GetThreadLocalConfigOption(key, None) for key in options or ()}
        for key, value in (options or {}).items():
            gdal.SetThreadLocalConfigOption(key, value)
        try:
            yield gdal
        except (RuntimeError, AttributeError) as error:
            # By its mode, GDAL raises or returns None, on which the next call fails.
            failures.append(str(error) if isinstance(error, RuntimeError) else "GDAL refuses it")
            # The frames of GDAL's own wrappers would hold its files open.
            traceback.clear_frames(error.__traceback__)
        finally:
            for key, value in earlier.items():
                gdal.SetThreadLocalConfigOption(key, value)
    if failures:
        raise error_type(f"{message}: {failures[0]}.")
