"""Running a stage's parts, but for those that an earlier run has finished."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any, Callable, TypeVar, cast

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

T = TypeVar("T")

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
    _has_workers: bool = field(default=False, init=False)

    def map(
        self,
        task: Task,
        parts: Sequence[IntArray],
        take: Callable[[IntArray], Any],
        progress: Progress,
    ) -> list[Arrays]:
        """The task's result for each part. `take` gives the data of a part's rows."""
        results = dict(self.each(task, parts, take, progress))
        return [results[number] for number in range(len(parts))]

    def each(
        self,
        task: Task,
        parts: Sequence[IntArray],
        take: Callable[[IntArray], Any],
        progress: Progress,
    ) -> Iterator[tuple[int, Arrays]]:
        """As `map`, but each result comes with its part's number, in any order, and is not held."""
        store = self.store if len(parts) >= self.fewest_kept else None
        stage = fingerprint((versions(), task)) if store else ""
        sizes = list(map(len, parts))
        starts, done = _starts(sizes), count(1)
        keys: dict[int, str] = {}
        kept: list[int] = []

        def orders(numbers: Iterable[int], may_resume: bool) -> Iterator[Order]:
            for number in numbers:
                data = take(parts[number])
                if store and may_resume:
                    keys[number] = fingerprint((stage, data))
                    if store.holds(keys[number]):
                        kept.append(number)
                        continue
                yield number, data, progress.part(starts[number], starts[number + 1])

        def solved(wanted: Iterator[Order]) -> Iterator[tuple[int, Arrays]]:
            for number, result in self._executor(sizes).run(task, wanted, progress):
                self.solved += 1
                if store:
                    store.write(keys[number], result)
                progress.step(starts[next(done)])
                yield number, result

        yield from solved(orders(range(len(parts)), True))
        damaged = []
        for number in kept:
            if store and (result := store.read(keys[number])) is not None:
                self.resumed += 1
                progress.step(starts[next(done)])
                yield number, result
            else:
                damaged.append(number)
        if damaged:
            yield from solved(orders(damaged, False))

    def unkept(
        self,
        task: Callable[[Any, Progress], T],
        sizes: Sequence[int],
        take: Callable[[int], Any],
        progress: Progress,
    ) -> Iterator[tuple[int, T]]:
        """As `each`, for work too quick to store. Parts have `sizes`, and are taken by number."""
        starts = _starts(sizes)
        orders = ((at, take(at), progress.part(*starts[at : at + 2])) for at in range(len(sizes)))
        if sizes:
            found = self._executor(sizes).run(cast(Task, task), orders, progress)
            for done, (number, result) in enumerate(found, 1):
                progress.step(starts[done])
                yield number, cast(T, result)

    @property
    def folder(self) -> Path | None:
        """Where large results may wait."""
        return self.store.folder if self.store else None

    def _executor(self, sizes: Sequence[int]) -> Executor:
        is_worth_it = self._has_workers or sum(sizes) >= FEWEST_FOR_WORKERS
        if not (self.pool and is_worth_it and len(sizes) > 1):
            return self.executor
        self._has_workers = True
        return self.pool


def _starts(sizes: Sequence[int]) -> list[float]:
    """The share of the work that comes before each part, and then 1."""
    return list((np.cumsum([0, *sizes]) / max(sum(sizes), 1)).tolist())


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
