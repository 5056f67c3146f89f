"""A real Dask scheduler and its workers, as processes on the loopback address."""

import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager

from distributed import Client

from support.data import ROOT

# Makes any import of QGIS or GDAL fail, as on a plain server.
_DASK = (
    "import sys; sys.modules.update(qgis=None, osgeo=None); from dask.__main__ import main; main()"
)


@contextmanager
def cluster(folder, workers=2):
    """The scheduler's address, and the processes: the scheduler's first."""
    file, processes = folder / "scheduler.json", []
    environment = {**os.environ, "PYTHONPATH": str(ROOT / "build" / "src")}

    def start(*words):
        local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        command = [sys.executable, "-c", _DASK, *words, *local, "--scheduler-file", file]
        with (folder / f"{len(processes)}.log").open("w") as log:
            processes.append(subprocess.Popen(command, cwd=folder, env=environment, stderr=log))

    try:
        start("scheduler", "--port", "0")
        for _ in range(workers):
            start("worker", "--nthreads", "1", "--no-nanny", "--local-directory", folder)
        last_s = time.monotonic() + 120
        while not (file.exists() and file.read_text().endswith("}")):
            assert time.monotonic() < last_s, (folder / "0.log").read_text()
            time.sleep(0.1)
        address = json.loads(file.read_text())["address"]
        with Client(address, set_as_default=False) as client:
            if workers:
                client.wait_for_workers(workers, timeout=120)
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()
