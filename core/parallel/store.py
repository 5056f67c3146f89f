"""Finished parts on disk, each under the fingerprint of all that made it."""

from __future__ import annotations

import os
import time
from contextlib import suppress
from pathlib import Path

from ..files.archives import Arrays, read_arrays, write_arrays
from ..progress import Progress

_NAMES = f"part-{'[0-9a-f]' * 40}.npz*"
_FORGOTTEN_AFTER_S = 14 * 24 * 3600


class Store:
    """Keeps finished parts in a folder. A failed write only warns that the run cannot resume."""

    def __init__(self, folder: Path, progress: Progress) -> None:
        self.folder, self._progress = folder, progress
        self._used: set[Path] = set()
        self._can_write = True

    def holds(self, key: str) -> bool:
        """Whether `read` would find a file, be it damaged."""
        return os.path.isfile(self._path(key))  # noqa: PTH113  It raises no error.

    def read(self, key: str) -> Arrays | None:
        return read_arrays(self._path(key))

    def write(self, key: str, arrays: Arrays) -> None:
        try:
            if self._can_write:
                write_arrays(self._path(key), arrays)
        except OSError as error:
            self._can_write = False
            self._progress.warn(
                f"Finished parts cannot be kept in '{self.folder}': {error.strerror or error}. "
                "The run goes on, but could not be resumed from here."
            )

    def tidy(self) -> None:
        """Remove this run's parts, and those of runs that were given up long ago."""
        with suppress(OSError):
            for path in self.folder.glob(_NAMES):
                if path in self._used or time.time() - path.stat().st_mtime > _FORGOTTEN_AFTER_S:
                    path.unlink()

    def _path(self, key: str) -> Path:
        path = self.folder / f"part-{key}.npz"
        self._used.add(path)
        return path
