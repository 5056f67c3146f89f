"""Tasks for worker processes, which import this module and so want it light."""

import os
import time
from pathlib import Path

import numpy as np

from electriplan.core.errors import InputError


def where(rows, progress):
    return {"first": rows[0], "pid": np.array(os.getpid())}


def refusing(rows, progress):
    if rows[0] == 3000:
        raise InputError("Row 3000 is bad.")
    return where(rows, progress)


def sleeping(folder, rows, progress):
    (Path(folder) / str(os.getpid())).touch()
    time.sleep(600)


def dying(caller, rows, progress):
    if os.getpid() != caller:
        os._exit(1)
    return where(rows, progress)
