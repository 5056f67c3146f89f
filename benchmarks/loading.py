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
        on, off = (CleanProfile(Path(folder) / name) for name in ("on", "off"))
        off.call("plugins", "disable", "electriplan")
        # As for a user, the first start leaves the bytecode for the later ones.
        on.environment.pop("PYTHONDONTWRITEBYTECODE", None)
        # By turns, since the machine's speed drifts.
        times_s = [(_start_s(on, True), _start_s(off, False)) for _ in range(_STARTS)]
    with_s, without_s = map(min, zip(*times_s))
    yield Figure("a start without the plugin", without_s, "s")
    yield Figure("a start with it", with_s / without_s, "times that", at_most=1.2)


def _start_s(profile: CleanProfile, is_listed: bool) -> float:
    """The processor time that it takes to list all algorithms."""
    before_s = _children_s()
    if ("electriplan:plan" in profile.call("list").stdout) != is_listed:
        raise RuntimeError("The plugin was not switched on or off.")
    return _children_s() - before_s


def _children_s() -> float:
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime
