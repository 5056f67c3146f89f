"""Giving freed memory back to the system between the stages of a large run."""

from __future__ import annotations

import ctypes
import sys


def release_freed_memory() -> None:
    """glibc keeps what a thread has freed for that thread alone. Other systems need no help."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
