import os
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from electriplan.core.errors import Cancelled, InputError
from electriplan.core.parallel import runner as runners
from electriplan.core.parallel.interpreter import interpreters
from electriplan.core.parallel.pool import LocalPool
from electriplan.core.parallel.runner import Runner, open_runner
from electriplan.core.progress import SILENT, Progress
from support.parts import assert_same, plain_plan, plan_by
from support.tasks import dying, refusing, sleeping, where

PARTS = np.split(np.arange(6000), 4)


def is_running(pid):
    stat = Path(f"/proc/{pid}/stat")
    return stat.exists() and stat.read_text().split(") ")[1][0] != "Z"


def pids(runner, task=where, progress=SILENT):
    found = runner.map(task, PARTS, np.asarray, progress)
    assert [one["first"] for one in found] == [0, 1500, 3000, 4500]
    return {int(one["pid"]) for one in found}


def test_workers_make_the_same_plan_and_end_with_the_run(monkeypatch, tmp_path):
    monkeypatch.setattr(runners, "FEWEST_FOR_WORKERS", 0)
    warnings = []
    with open_runner(folder=str(tmp_path), workers=2) as runner:
        assert_same(plan_by(runner, progress=Progress(warn=warnings.append)), plain_plan())
        workers = pids(runner)
        assert os.getpid() not in workers
        assert all(map(is_running, workers))
        with pytest.raises(InputError, match="Row 3000 is bad"):
            pids(runner, refusing)
    assert not any("worker" in one for one in warnings)
    assert not any(map(is_running, workers))


def test_a_cancel_kills_busy_workers(tmp_path):
    runner, stop = Runner(pool=LocalPool(2)), Progress(is_cancelled=lambda: any(tmp_path.iterdir()))
    with pytest.raises(Cancelled):
        pids(runner, partial(sleeping, str(tmp_path)), stop)
    assert not any(is_running(one.name) for one in tmp_path.iterdir())


def test_the_caller_solves_the_parts_of_lost_workers():
    warnings = []
    task = partial(dying, os.getpid())
    assert pids(Runner(pool=LocalPool(1)), task, Progress(warn=warnings.append)) == {os.getpid()}
    assert len(warnings) == 1


@pytest.mark.parametrize("pythons", [[], [Path("/no/python"), Path("/bin/true")]])
def test_with_no_python_the_caller_works_alone(pythons):
    warnings = []
    runner = Runner(pool=LocalPool(2, pythons))
    assert pids(runner, progress=Progress(warn=warnings.append)) == {os.getpid()}
    assert "could not start" in warnings[0]


def test_small_stages_start_no_worker():
    runner = Runner(pool=LocalPool(2))
    found = runner.map(where, [np.arange(5), np.arange(5, 9)], np.asarray, SILENT)
    assert {int(one["pid"]) for one in found} == {os.getpid()}


@pytest.mark.parametrize(
    ("program", "prefix", "python"),
    [
        ("OSGeo4W/bin/qgis-ltr-bin.exe", "OSGeo4W/apps/Python312", "python.exe"),
        ("QGIS.app/Contents/MacOS/QGIS", "QGIS.app/Contents/MacOS", "bin/python3"),
    ],
)
def test_qgis_itself_is_never_taken_for_python(monkeypatch, tmp_path, program, prefix, python):
    for file in (tmp_path / program, tmp_path / prefix / python):
        file.parent.mkdir(parents=True, exist_ok=True)
        file.touch(0o755)
    monkeypatch.setattr(sys, "executable", str(tmp_path / program))
    for name in ("exec_prefix", "base_exec_prefix"):
        monkeypatch.setattr(sys, name, str(tmp_path / prefix))
    assert interpreters() == [tmp_path / prefix / python]


def test_a_script_needs_no_main_guard_and_its_crash_ends_its_workers(tmp_path):
    script, marks = tmp_path / "script.py", tmp_path / "marks"
    marks.mkdir()
    script.write_text(f"""
import functools, os, numpy
from electriplan.core.parallel.runner import open_runner
from electriplan.core.progress import Progress
from support.tasks import sleeping
print("ran", flush=True)
crash = Progress(is_cancelled=lambda: os.listdir({str(marks)!r}) and os._exit(3))
with open_runner(workers=2) as runner:
    task = functools.partial(sleeping, {str(marks)!r})
    runner.map(task, numpy.split(numpy.arange(6000), 2), numpy.asarray, crash)
""")
    environment = {**os.environ, "TMPDIR": str(tmp_path)}
    done = subprocess.run([sys.executable, script], capture_output=True, env=environment)
    assert (done.returncode, done.stdout) == (3, b"ran\n")
    for _ in range(200):
        if not any(is_running(one.name) for one in marks.iterdir()):
            return
        time.sleep(0.1)
    pytest.fail("A worker outlived its caller.")
