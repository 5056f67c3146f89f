"""Arrays that wait on disk, so that a large study need not fit in memory."""

from __future__ import annotations

import math
import tempfile
import threading
import weakref
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ..errors import ElectriplanError

Kept = Mapping[str, NDArray[Any]]
"""Arrays by name. Each look-up may read the disk."""


class Spool:
    """A temporary file in `folder`, which goes with its last array, or with the process.

    With no folder, or one that cannot be written, the arrays stay in memory.
    """

    def __init__(self, folder: Path | None) -> None:
        self._folder, self._lock = folder, threading.Lock()
        self._file: IO[bytes] | None = None

    def keep(self, arrays: Kept) -> Kept:
        if self._folder is None:
            return arrays
        with suppress(OSError), self._lock:
            file, places = self._opened(self._folder), {}
            for name, values in arrays.items():
                places[name] = (file.seek(0, 2), values.dtype, values.shape)
                left = _bytes(np.ascontiguousarray(values))
                while left:
                    left = left[file.write(left) :]
            return _Spooled(self, places)
        return arrays

    def read(self, start: int, dtype: Any, shape: tuple[int, ...]) -> NDArray[Any]:
        values = np.empty(shape, dtype)
        left, file = _bytes(values), self._file
        with suppress(OSError), self._lock:
            if file is not None:
                file.seek(start)
                while left and (count := file.readinto(left)):  # type: ignore[attr-defined]
                    left = left[count:]
        if left:
            raise ElectriplanError(
                f"A part of the plan that waited in '{self._folder}' cannot be read back; check "
                "that disk, and run again."
            )
        return values

    def _opened(self, folder: Path) -> IO[bytes]:
        if self._file is None:
            folder.mkdir(parents=True, exist_ok=True)
            # With no buffer, a write that fails leaves nothing to spoil a later read.
            self._file = tempfile.TemporaryFile(buffering=0, prefix="spool-", dir=folder)  # noqa: SIM115
            weakref.finalize(self, self._file.close)
        return self._file


def rows_of(arrays: Kept, name: str, rows: slice) -> NDArray[Any]:
    """`arrays[name][rows]`, without reading the other rows."""
    if isinstance(arrays, _Spooled) and rows.step is None:
        return arrays.rows(name, rows)
    return arrays[name][rows]


class _Spooled(Kept):
    def __init__(self, spool: Spool, places: dict[str, tuple[int, Any, tuple[int, ...]]]) -> None:
        self._spool, self._places = spool, places

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self._spool.read(*self._places[name])

    def rows(self, name: str, rows: slice) -> NDArray[Any]:
        start, dtype, (count, *rest) = self._places[name]
        wanted = range(count)[rows]
        start += wanted.start * math.prod(rest) * dtype.itemsize
        return self._spool.read(start, dtype, (len(wanted), *rest))

    def __iter__(self) -> Iterator[str]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._places)

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy, or another process, gets the arrays themselves."""
        return dict, (dict(self),)


def _bytes(values: NDArray[Any]) -> memoryview:
    return values.reshape(-1).view(np.uint8).data
