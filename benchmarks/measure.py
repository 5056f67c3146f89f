"""Timing, peak memory, and figures against their targets."""

from __future__ import annotations

import math
import multiprocessing
import os
import subprocess
import tempfile
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, TypeVar

import numpy as np

from electriplan.core.arrays import FloatArray

T = TypeVar("T")
_WATCH_S = 0.25


@dataclass(frozen=True)
class Figure:
    label: str
    value: float
    unit: str = ""
    at_least: float = -math.inf
    at_most: float = math.inf

    @property
    def is_met(self) -> bool:
        return self.at_least <= self.value <= self.at_most

    def __str__(self) -> str:
        decimals = 0 if abs(self.value) >= 1e4 or self.value % 1 == 0 else 3
        text = f"{self.label}: {self.value:,.{decimals}f} {self.unit}".rstrip()
        for word, bound in (("at least", self.at_least), ("at most", self.at_most)):
            if math.isfinite(bound):
                text += f" (target: {word} {bound:g})"
        return text + ("" if self.is_met else " MISSED")


def timed(work: Callable[[], T], repeats: int = 1) -> tuple[float, T]:
    """The least wall time in seconds, and the result."""
    times_s = []
    for _ in range(repeats):
        start_s = time.perf_counter()
        result = work()
        times_s.append(time.perf_counter() - start_s)
    return min(times_s), result


def in_own_process(function: Callable[..., T], *arguments: Any) -> tuple[T, float]:
    """A module-level function's result, and the peak memory in GB of a process that ran it."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak, function, *arguments).result()


def _with_peak(function: Callable[..., T], *arguments: Any) -> tuple[T, float]:
    # getrusage would count the parent's peak too.
    return function(*arguments), _status_gb(os.getpid(), "VmHWM")


@dataclass(frozen=True)
class Usage:
    """What a command took, with all the processes that it started."""

    clock_s: float
    processor_s: float
    own_gb: float
    """The peak resident memory of the command's own process."""
    all_gb: float
    """The peak of the sum over all processes, in which shared libraries count many times."""
    log: str


def watched(words: Sequence[str], environment: Mapping[str, str], cores: int) -> Usage:
    """Run a command on so many of the machine's cores. Raises if it fails."""
    allowed = sorted(os.sched_getaffinity(0))[:cores]
    with tempfile.TemporaryFile("w+") as log:
        before, start_s, own_gb, all_gb = os.times(), time.perf_counter(), 0.0, 0.0
        process = subprocess.Popen(
            ["taskset", "-c", ",".join(map(str, allowed)), *words],
            env=environment,
            stdout=log,
            stderr=subprocess.STDOUT,
        )
        while process.poll() is None:
            own_gb = max(own_gb, _status_gb(process.pid, "VmHWM"))
            now_gb = sum(_status_gb(pid, "VmRSS") for pid in family(process.pid))
            all_gb = max(all_gb, own_gb, now_gb)
            with suppress(subprocess.TimeoutExpired):
                process.wait(_WATCH_S)
        clock_s, after = time.perf_counter() - start_s, os.times()
        log.seek(0)
        usage = Usage(clock_s, sum(after[2:4]) - sum(before[2:4]), own_gb, all_gb, log.read())
    if process.returncode:
        raise RuntimeError(f"{words[0]} failed:\n{usage.log}")
    return usage


def family(pid: int) -> set[int]:
    """A process and its descendants."""
    parent, family = {}, {pid}
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError, IndexError):
            parent[int(stat.parent.name)] = int(stat.read_bytes().rsplit(b")", 1)[1].split()[1])
    while children := {one for one in parent if parent[one] in family} - family:
        family |= children
    return family


def _status_gb(pid: int, key: str) -> float:
    """A figure of the kernel's on a process; zero if it has just ended."""
    with suppress(OSError, IndexError):
        status = Path(f"/proc/{pid}/status").read_text(encoding="utf-8")
        return int(status.split(f"{key}:")[1].split()[0]) * 1024 / 1e9
    return 0.0


def tiled(xy: FloatArray, copies: int, gap_m: float = 2000.0) -> FloatArray:
    """Copies of the points, side by side on a square lattice around the origin."""
    across = math.ceil(math.sqrt(copies))
    cell = np.column_stack(np.divmod(np.arange(copies), across))
    shift = (cell - cell.max(axis=0) / 2) * (np.ptp(xy, axis=0) + gap_m)
    return np.asarray((xy + shift[:, None]).reshape(-1, 2))
