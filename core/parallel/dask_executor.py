"""Running parts on the workers of a dask.distributed scheduler."""

from __future__ import annotations

import asyncio
import time
import uuid
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from typing import Any

from ..errors import ElectriplanError, InputError
from ..files.archives import Arrays
from ..progress import SILENT, Progress
from .executor import Order, Task
from .fingerprint import versions

_CONNECT_S = 4.0
_FIRST_WORKER_S = 5.0
_NO_WORKER_S = 120.0
"""Long enough for lost workers to be started again."""
_POLL_S = 0.02
_ORDERS_A_THREAD = 3


@contextmanager
def connected(address: str, progress: Progress) -> Iterator[DaskExecutor]:
    """An executor on the scheduler at `address`, whose workers run the same code as we do."""
    try:
        import dask
        from distributed import Client
    except ImportError as error:
        raise InputError(
            "A scheduler needs the Python packages dask and distributed, in the versions that it "
            "runs; install them (see docs/scale.md), or give no scheduler to work in this process."
        ) from error
    try:
        with ThreadPoolExecutor(1) as thread:  # The caller's may have an event loop already.
            thread.submit(asyncio.run, _greet(address)).result()
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except Exception as error:  # Each transport and each kind of bad address has its own.
        raise InputError(
            f"No Dask scheduler answers at '{address}'; check that it runs, and give its address "
            f"as tcp://host:8786. ({str(error) or 'It says nothing.'})"
        ) from error
    try:
        executor = DaskExecutor(client, address)
        executor.check(progress)
        # Its advice on large tasks is to scatter their data, which a lost worker would lose.
        with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 GB"}):
            yield executor
    finally:
        with suppress(Exception):  # A scheduler that is gone needs no goodbye.
            client.close(timeout=_CONNECT_S)


async def _greet(address: str) -> None:
    """Dask's client would wait for ever on a port that is open but silent."""
    from distributed import Security
    from distributed.comm import connect

    options = Security().get_connection_args("client")
    line = await asyncio.wait_for(connect(address, _CONNECT_S, **options), _CONNECT_S + 0.5)
    await line.close()


class DaskExecutor:
    """An `Executor` on a Dask scheduler, which gives a lost worker's parts to the others."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address

    def check(self, progress: Progress) -> None:
        """Refuse a scheduler that has no workers, or runs other versions of the code."""
        threads = self._threads(_FIRST_WORKER_S, progress)
        try:
            # The scheduler unpacks the tasks too.
            found = {"the scheduler": self._client.run_on_scheduler(versions)}
            found |= {f"worker {at}": one for at, one in self._client.run(versions).items()}
        except Exception as error:  # Whatever importing us raised there.
            raise InputError(
                f"The scheduler at '{self._address}' or one of its workers cannot run Electriplan; "
                f"install this version of the package for all of them. ({error})"
            ) from error
        for who, theirs in found.items():
            _check_versions(versions(), theirs, who)
        progress.info(f"Parts run at '{self._address}', on {threads:,} threads of its workers.")

    def run(
        self, task: Task, orders: Iterable[Order], progress: Progress
    ) -> Iterator[tuple[int, Arrays]]:
        orders, running, counted_s, threads = iter(orders), dict[int, Any](), -1e9, 0
        try:
            # Sent once. As a task and not as scattered data, it outlives the worker that holds it.
            shared = self._submit(partial(_same, task))
            while True:
                progress.check()
                if time.monotonic() - counted_s > 1:
                    threads, counted_s = self._threads(_NO_WORKER_S, progress), time.monotonic()
                room = max(_ORDERS_A_THREAD * threads - len(running), 0)
                for number, data, _ in islice(orders, room):
                    running[number] = self._submit(partial(_work, versions(), data), shared)
                if not running:
                    return
                finished = [number for number, future in running.items() if future.done()]
                for number in finished:
                    yield number, running.pop(number).result()
                time.sleep(0 if finished else _POLL_S)
        except ElectriplanError:
            raise
        except Exception as error:  # Dask's own, the network's, or a worker's.
            raise ElectriplanError(
                f"The run failed on the scheduler at '{self._address}'; see its log and those of "
                f"its workers, then run again to resume. ({type(error).__name__}: {error})"
            ) from error

    def _submit(self, call: Any, *futures: Any) -> Any:
        # Our data is inside `call`, where Dask does not search it for tasks.
        return self._client.submit(call, *futures, key=f"electriplan-{uuid.uuid4().hex}")

    def _threads(self, patience_s: float, progress: Progress) -> int:
        """The workers' threads, once there are any."""
        last_s = time.monotonic() + patience_s
        while not (threads := sum(self._client.nthreads().values())):
            progress.check()
            if time.monotonic() > last_s:
                raise InputError(
                    f"The scheduler at '{self._address}' has no workers; start some with "
                    f"'dask worker {self._address}', and run again."
                )
            time.sleep(0.2)
        return int(threads)


def _same(task: Task) -> Task:
    return task


def _work(ours: dict[str, str], data: Any, task: Task) -> Arrays:
    # A worker may have joined after the first check.
    _check_versions(ours, versions(), "a worker")
    return task(data, SILENT)


def _check_versions(ours: dict[str, str], theirs: dict[str, str], who: str) -> None:
    for name, version in ours.items():
        if theirs.get(name) != version:
            raise InputError(
                f"{name} is {version} here, but {theirs.get(name)} on {who}, which could change "
                "the plan; install the same there, and start it again."
            )
