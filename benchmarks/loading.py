"""What the plugin adds to a start of `qgis_process`."""

from __future__ import annotations

import resource
import tempfile
from collections.abc import Iterator
from pathlib import Path

from tools.headless import CleanProfile

from .measure import Figure

_STARTS = 5


def run() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        profile = CleanProfile(Path(folder))
        # As for a user, the first start leaves the bytecode for the later ones.
        profile.environment.pop("PYTHONDONTWRITEBYTECODE", None)
        with_s = _start_s(profile, is_listed=True)
        profile.call("plugins", "disable", "electriplan")
        without_s = _start_s(profile, is_listed=False)
    yield Figure("a start without the plugin", without_s, "s")
    yield Figure("a start with it", with_s / without_s, "times that", at_most=1.2)


def _start_s(profile: CleanProfile, is_listed: bool) -> float:
    """The least processor time that it takes to list all algorithms."""
    times_s = []
    for _ in range(_STARTS):
        before_s = _children_s()
        if ("electriplan:plan" in profile.call("list").stdout) != is_listed:
            raise RuntimeError("The plugin was not switched on or off.")
        times_s.append(_children_s() - before_s)
    return min(times_s)


def _children_s() -> float:
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime
