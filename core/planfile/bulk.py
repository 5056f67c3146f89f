"""Writing layers to GeoPackages, a slice at a time and on all cores.

Workers turn slices into shards. Meanwhile a thread copies each finished layer's shards into its
file and indexes it, which SQLite does without Python's lock.
"""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import Any, Callable, cast

from ..geometry.frame import Frame
from ..parallel.executor import Executor, InProcess, Order, Task
from ..parallel.memory import release_freed_memory
from ..progress import Progress
from ..report.table import Table
from ..report.tables.slicing import Slice, ready, whole_table
from .geopackage import Fields, GeoPackageWriter
from .shards import Encoding, Shard, ShardOrder, reporting, write_shard

_POLL_S = 0.05
_SLICES_A_RELEASE = 8


@dataclass(frozen=True)
class NewLayer:
    writer: GeoPackageWriter
    name: str
    slices: Iterable[Slice]
    fields: Callable[[Table, int], Fields]
    """From a sample of the rows and their number: the table's fields, then the passed ones."""
    passed: Iterator[Sequence[Any]] | None = None
    """Further values for each row."""
    note: Callable[[Table, Table], Any] | None = None
    """See `Encoding`."""
    take_notes: Callable[[list[Any]], None] | None = None
    """Is given the slices' notes, on the thread that may use the writer's database."""


def write_in_bulk(
    layers: Sequence[NewLayer],
    frame: Frame | None,
    progress: Progress,
    pool: Executor | None,
    first: Callable[[Progress], None] | None = None,
) -> list[Table]:
    """Add the layers to their files, in their order. The `pool`'s workers must see the same disk.

    `first` is further work for the copying thread, which would wait for the first layer.
    Returns each layer's table if it came as one slice, and otherwise the `sample_rows` of all.
    """
    stop, samples = threading.Event(), []
    copies: deque[Future[None]] = deque()
    sharded = _Sharder(layers, frame, progress.part(0, 0.95)).run(pool or InProcess())
    with ThreadPoolExecutor(1, "electriplan-write") as thread, closing(sharded):
        try:
            copying = Progress(is_cancelled=stop.is_set)
            if first:
                copies.append(thread.submit(first, copying))
            for layer, shards in sharded:
                samples.append(whole_table(ready(one.sample) for one in shards))
                fields = layer.fields(samples[-1], sum(one.rows for one in shards))
                copies.append(thread.submit(_copy, layer, fields, shards, copying))
                while copies and copies[0].done():
                    copies.popleft().result()
            for copy in copies:
                while not wait([copy], _POLL_S).done:
                    progress.check()
                copy.result()
        finally:
            stop.set()
    progress.step(1)
    return samples


def _copy(layer: NewLayer, fields: Fields, shards: list[Shard], progress: Progress) -> None:
    progress.check()
    if len(shards) > 1:
        release_freed_memory()
    with reporting(layer.writer.title):
        if layer.take_notes:
            layer.take_notes([one.note for one in shards])
            shards[:] = [replace(one, note=None) for one in shards]
        layer.writer.add_shards(layer.name, fields, shards, progress)


class _Sharder:
    """Hands out all layers' slices as one stream, so that no worker waits between two layers."""

    def __init__(self, layers: Sequence[NewLayer], frame: Frame | None, progress: Progress) -> None:
        self._layers, self._frame, self._progress = layers, frame, progress
        self._shards: dict[int, Shard] = {}
        self._listed: deque[tuple[NewLayer, range]] = deque()
        """The layers whose slices are all handed out, with their numbers."""

    def run(self, executor: Executor) -> Generator[tuple[NewLayer, list[Shard]], None, None]:
        """Each layer with its shards, as soon as it and all before it have them."""
        # An executor passes on whatever a task returns.
        results: Any = executor.run(cast(Task, write_shard), self._orders(), self._progress)
        with closing(results):
            for number, shard in results:
                self._shards[number] = shard
                yield from self._finished()
        yield from self._finished()

    def _finished(self) -> Iterator[tuple[NewLayer, list[Shard]]]:
        while self._listed and all(one in self._shards for one in self._listed[0][1]):
            layer, numbers = self._listed.popleft()
            yield layer, [self._shards.pop(one) for one in numbers]

    def _orders(self) -> Iterator[Order]:
        number, count = 0, len(self._layers)
        for at, layer in enumerate(self._layers):
            part, first = self._progress.part(at / count, (at + 1) / count), number
            writer, slices = layer.writer, iter(layer.slices)
            encoding = Encoding(writer.title, self._frame, writer.crs, writer.srs_id, layer.note)
            passed, start = layer.passed, list(islice(slices, 2))
            if len(start) == 1:
                order = ShardOrder(writer.shard_path(), start[0], passed, encoding, False)
                self._shards[number] = write_shard(order, part)
                number += 1
            for make in chain(start, slices) if len(start) > 1 else ():
                values = None
                if passed:
                    table = make()
                    make, values = ready(table), list(islice(passed, len(table)))
                # How many slices follow is not known, so the bar only nears this layer's end.
                done = 1 - 10 / (10 + number - first)
                part.step(done)
                if not number % _SLICES_A_RELEASE:
                    release_freed_memory()
                order = ShardOrder(writer.shard_path(), make, values, encoding, True)
                yield number, order, part.part(done, done)
                number += 1
            self._listed.append((layer, range(first, number)))
