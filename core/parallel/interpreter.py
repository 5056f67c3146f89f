"""Finding the Python that this process runs on, and how many copies of it the machine can run."""

from __future__ import annotations

import ctypes
import os
import sys
from pathlib import Path

_BYTES_A_WORKER = 2**30
"""A worker needs about half of this; the rest is left to the caller and to other programs."""


def interpreters() -> list[Path]:
    """The programs that may be this process's Python, the likeliest first.

    Inside QGIS `sys.executable` is often QGIS itself, which would open a window if it were run.
    """
    own, version = Path(sys.executable or ""), "{}.{}".format(*sys.version_info)
    found = [own] if own.name.lower().startswith("python") else []
    names = (f"python{version}", "python3", "python", "python.exe", "python3.exe")
    homes = [Path(sys.exec_prefix), Path(sys.base_exec_prefix), own.parent]
    for home in filter(Path.is_absolute, homes):
        found += [folder / name for folder in (home / "bin", home) for name in names]
    return [one for one in dict.fromkeys(found) if one.is_file() and os.access(one, os.X_OK)]


def usable_cores() -> int:
    """The cores that this process may run on, as far as there is memory for a worker on each."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    return max(min(cores, _memory_bytes() // _BYTES_A_WORKER or cores), 1)


def _memory_bytes() -> int:
    """The machine's memory, or 0 where it does not tell."""
    if sys.platform == "win32":
        kilobytes = ctypes.c_ulonglong()
        ctypes.windll.kernel32.GetPhysicallyInstalledSystemMemory(ctypes.byref(kilobytes))
        return 1024 * kilobytes.value
    try:
        return max(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"), 0)
    except (OSError, ValueError):
        return 0
