"""Running a stage's parts, but for those that an earlier run has finished."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Callable

import numpy as np

from ..arrays import IntArray
from ..files.archives import Arrays
from ..files.folders import cache_folder
from ..files.staging import check_writable, writing
from ..progress import SILENT, Progress
from .dask_executor import connected
from .executor import Executor, InProcess, Order, Task
from .fingerprint import fingerprint, versions
from .interpreter import usable_cores
from .pool import LocalPool
from .store import Store

FEWEST_FOR_WORKERS = 5000
"""A stage of fewer rows is done before a worker process has started."""


@dataclass
class Runner:
    """Runs parts on an executor and keeps their results in a store. Neither changes a result."""

    executor: Executor = field(default_factory=InProcess)
    store: Store | None = None
    fewest_kept: int = 1
    """A stage of fewer parts is not worth keeping."""
    solved: int = 0
    resumed: int = 0
    """The numbers of parts solved, and read back from the store, so far."""
    pool: LocalPool | None = None
    """Takes the executor's place in stages that are large enough to share."""

    def map(
        self,
        task: Task,
        parts: Sequence[IntArray],
        take: Callable[[IntArray], Any],
        progress: Progress,
    ) -> list[Arrays]:
        """The task's result for each part. `take` gives the data of a part's rows."""
        store = self.store if len(parts) >= self.fewest_kept else None
        stage = fingerprint((versions(), task)) if store else ""
        sizes = np.array([0, *map(len, parts)]) / max(sum(map(len, parts)), 1)
        starts = np.cumsum(sizes).tolist()
        keys: dict[int, str] = {}
        results: dict[int, Arrays] = {}

        def orders() -> Iterator[Order]:
            for number, rows in enumerate(parts):
                data, share = take(rows), progress.part(starts[number], starts[number + 1])
                if store:
                    keys[number] = fingerprint((stage, data))
                    if (kept := store.read(keys[number])) is not None:
                        results[number] = kept
                        self.resumed += 1
                        continue
                yield number, data, share

        for number, result in self.executor_for(parts).run(task, orders(), progress):
            results[number] = result
            self.solved += 1
            if store:
                store.write(keys[number], result)
            progress.step(starts[len(results)])
        return [results[number] for number in range(len(parts))]

    def executor_for(self, parts: Sequence[IntArray]) -> Executor:
        is_large = len(parts) > 1 and sum(map(len, parts)) >= FEWEST_FOR_WORKERS
        return self.pool if self.pool and is_large else self.executor


@contextmanager
def open_runner(
    scheduler: str = "", folder: str = "", progress: Progress = SILENT, workers: int = 0
) -> Iterator[Runner]:
    """A runner on a Dask `scheduler` or else on this machine, which keeps its parts in `folder`.

    Without a folder they go to the user's cache, until the `with` block has ended well. `workers`
    is the most processes to solve parts here: 0 for one a core, and 1 for this process alone.
    """
    path = Path(folder) if folder else cache_folder() / "parts"
    if folder:
        with writing("work folder", path):
            path.mkdir(parents=True, exist_ok=True)
        check_writable("work folder", path / "part.npz")
    store = Store(path, progress)
    with ExitStack() as stack:
        runner = Runner(store=store, fewest_kept=1 if folder else 2)
        if scheduler.strip():
            runner.executor = stack.enter_context(connected(scheduler.strip(), progress))
        elif (size := workers or usable_cores()) > 1:
            runner.pool = LocalPool(size)
            stack.callback(runner.pool.close)
        yield runner
    if runner.resumed:
        total = runner.resumed + runner.solved
        progress.info(f"Of {total:,} parts, {runner.resumed:,} were finished already in '{path}'.")
    if not folder:
        store.tidy()
