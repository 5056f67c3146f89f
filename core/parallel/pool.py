"""Running parts on all the cores of this machine."""

from __future__ import annotations

import queue
import tempfile
import threading
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from ..files.archives import Arrays
from ..progress import Progress
from .executor import Order, Task
from .interpreter import interpreters
from .worker import Worker

_POLL_S = 0.05


class LocalPool:
    """An `Executor` on up to `size` worker processes, each started when there is work for it.

    The caller solves a part itself if a worker fails at it, and all parts if no worker starts.
    """

    def __init__(self, size: int, pythons: list[Path] | None = None) -> None:
        self._size, self._pythons = size, interpreters() if pythons is None else pythons
        self._waiting: queue.SimpleQueue[tuple[Task, Order] | None] = queue.SimpleQueue()
        self._done: queue.SimpleQueue[tuple[Order, Arrays | None]] = queue.SimpleQueue()
        self._threads: list[threading.Thread] = []
        self._workers: list[Worker] = []
        self._lock = threading.Lock()
        self._is_closing = self._has_warned = False

    def start(self, count: int) -> None:
        """Have `count` workers, or as many as allowed, running or on their way."""
        for _ in range(len(self._threads), min(count, self._size)):
            self._threads.append(threading.Thread(target=self._attend, daemon=True))
            self._threads[-1].start()

    def run(
        self, task: Task, orders: Iterable[Order], progress: Progress
    ) -> Iterator[tuple[int, Arrays]]:
        orders, running = iter(orders), 0
        try:
            while True:
                progress.check()
                # One more than there are workers, so that none waits for the caller.
                for order in islice(orders, self._size + 1 - running):
                    self._waiting.put((task, order))
                    running += 1
                    self.start(running)
                if not running:
                    return
                try:
                    (number, data, share), result = self._done.get(timeout=_POLL_S)
                except queue.Empty:
                    if not any(thread.is_alive() for thread in self._threads):
                        self._give_back()
                    continue
                running -= 1
                if result is None:
                    result = task(data, share)
                    self._warn(progress)
                yield number, result
        finally:
            if running:  # Their results must not reach the next stage.
                self.close()

    def close(self) -> None:
        """End all workers at once, whatever they are doing. A later run starts new ones."""
        with self._lock:
            self._is_closing = True
            for worker in self._workers:
                worker.kill()
        for _ in self._threads:
            self._waiting.put(None)
        for thread in self._threads:
            thread.join()
        self._waiting, self._done = queue.SimpleQueue(), queue.SimpleQueue()
        self._threads, self._workers, self._is_closing = [], [], False

    def _attend(self) -> None:
        """One thread's job: start a worker, and pass it parts until it is lost or ended."""
        with suppress(OSError), tempfile.TemporaryDirectory(prefix="electriplan-") as folder:
            for python in self._pythons:
                if worker := self._launched(python, Path(folder)):
                    try:
                        if worker.connect():
                            return self._feed(worker)
                    finally:
                        worker.close()
        return None

    def _launched(self, python: Path, folder: Path) -> Worker | None:
        with self._lock, suppress(OSError):
            if not self._is_closing:
                self._workers.append(Worker(python, folder))
                return self._workers[-1]
        return None

    def _feed(self, worker: Worker) -> None:
        while job := self._waiting.get():
            task, order = job
            try:
                self._done.put((order, worker.solve(task, order[1])))
            except Exception:  # A lost process, or data that cannot travel.
                self._done.put((order, None))
                return
            del job, order

    def _give_back(self) -> None:
        """Leave the waiting parts to the caller."""
        with suppress(queue.Empty):
            while job := self._waiting.get_nowait():
                self._done.put((job[1], None))

    def _warn(self, progress: Progress) -> None:
        if not self._has_warned:
            progress.warn(
                "A worker process could not start or has failed, so this process solves its parts. "
                "The result is the same, but takes longer. If memory is short, set fewer workers."
            )
        self._has_warned = True
