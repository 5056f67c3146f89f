"""One worker process on this machine: how it is started, and what it does.

`multiprocessing` cannot start it. It would run the user's script again in each worker, and its
resource tracker would outlive the run. Only its connections are used: a named pipe or a Unix
socket, with a key that nobody else has.
"""

from __future__ import annotations

import json
import os
import secrets
import subprocess  # nosec B404 # It only ever starts this process's own Python.
import sys
import threading
from contextlib import suppress
from multiprocessing.connection import Client, Connection, Listener
from pathlib import Path
from typing import Any

from ..files.archives import Arrays
from ..progress import SILENT
from .executor import Task
from .fingerprint import versions

_READY = b"ready"
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# No module is taken from the working folder unless the caller would. The package is loaded from
# its own folder, whose name need not be the package's.
_BOOT = """
import sys
sys.path[:] = filter(None, sys.path)
import importlib, importlib.util, json
told = json.loads(sys.stdin.buffer.readline())
sys.path[:] = told["path"]
spec = importlib.util.spec_from_file_location(told["package"], told["file"])
sys.modules[spec.name] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules[spec.name])
importlib.import_module(told["module"]).serve(told["address"], told["key"])
"""


class Worker:
    """A process of `python` that solves one part at a time. `folder` takes its socket."""

    def __init__(self, python: Path, folder: Path) -> None:
        name = f"electriplan-{secrets.token_hex(8)}"
        self._address = rf"\\.\pipe\{name}" if sys.platform == "win32" else str(folder / name[-8:])
        self._key = secrets.token_hex(32)
        self._line: Connection | None = None
        self._task: Task | None = None
        self._process = subprocess.Popen(  # nosec B603 # No shell, and no input in the command.
            [str(python), "-c", _BOOT],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, **_ONE_THREAD},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )

    def connect(self) -> bool:
        """Wait until the worker listens; whether it does, and runs the same code as we do."""
        package, ends = __name__.rsplit(".", 3)[0], self._process
        told = {
            "path": [str(Path(one).absolute()) for one in sys.path],
            "package": package,
            "file": sys.modules[package].__file__,
            "module": __name__,
            "address": self._address,
            "key": self._key,
        }
        with suppress(OSError, EOFError, ValueError):
            if ends.stdin and ends.stdout:
                ends.stdin.write(json.dumps(told).encode() + b"\n")
                ends.stdin.flush()
                if any(line.strip().endswith(_READY) for line in ends.stdout):
                    self._line = Client(self._address, authkey=self._key.encode())
                    return bool(self._line.recv() == versions())
        return False

    def solve(self, task: Task, data: Any) -> Arrays | None:
        """The task's result, or None if the task failed. Raises if the worker is lost."""
        if self._line is None:
            raise EOFError("The worker is not connected.")
        self._line.send((None if task is self._task else task, data))
        self._task = task
        result: Arrays | None = self._line.recv()
        return result

    def kill(self) -> None:
        """End the process, which also wakes a thread that waits for it."""
        self._process.kill()

    def close(self) -> None:
        self.kill()
        self._process.wait()
        for end in (self._process.stdin, self._process.stdout, self._line):
            with suppress(OSError):
                if end:
                    end.close()


def serve(address: str, key: str) -> None:
    """The worker's life: solve the parts that the caller sends, until the caller is gone."""
    with Listener(address, authkey=key.encode()) as listener:
        print(_READY.decode(), flush=True)
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # Nobody reads it, so it would fill.
        if sys.platform != "win32":
            threading.Thread(target=_end_with_caller, daemon=True).start()
        line = listener.accept()
    line.send(versions())
    task: Any = None
    while True:
        new_task, data = line.recv()
        task = new_task or task
        try:
            result = task(data, SILENT)
        except Exception:  # The caller tries the part itself, and so raises the same error.
            result = None
        line.send(result)
        del data, result


def _end_with_caller() -> None:
    """Do not finish a part for a caller that has crashed.

    Not on Windows, where a waiting read of standard input blocks the loading of libraries. There
    the worker ends when it cannot send its result.
    """
    os.read(0, 1)
    os._exit(0)
