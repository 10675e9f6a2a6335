"""Gathering new analyses into blocks, and writing those while the next are solved."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Self

import numpy as np

from idacluster.ida import Plan
from idacluster.solver.interface import Analyses, Status, concatenated
from idacluster.store.work import Batch, History
from idacluster.tasks.job import Job

_SAVE_SECONDS = 2.0
_BLOCK_BYTES = 32e6


class Scribe:
    """Writes on a thread of its own, so that no core waits for a disk or a network. All is written when it is left."""

    def __init__(self, job: Job, report: Callable[[int], None]) -> None:
        """`report` is told how many analyses have been saved."""
        self._job, self._report, self._thread = job, report, ThreadPoolExecutor(1)
        self._writing: Future[None] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: object, *_: object) -> None:
        with self._thread:
            if not error:
                self._finish()

    def take(self, building: str, batch: Batch) -> None:
        """Waits for the batch before it, lest they pile up, and raises what writing that did."""
        self._finish()
        self._writing = self._thread.submit(self._write, building, batch)

    def _finish(self) -> None:
        if self._writing:
            self._writing.result()

    def _write(self, building: str, batch: Batch) -> None:
        sizes = np.array([history.nbytes for history in batch.histories])
        blocks = (np.cumsum(sizes) - sizes) // (1.5 * _BLOCK_BYTES)
        for block in np.unique(blocks):
            self._job.work.save_analyses(building, batch.where(blocks == block))
        self._report(len(batch.curves))


class Saver:
    """Of one building. Failed analyses are not saved, so that the next run tries them again."""

    def __init__(self, job: Job, building: str, scribe: Scribe) -> None:
        self._job, self._building, self._scribe = job, building, scribe
        self._waiting: list[Batch] = []
        self._bytes = 0
        self._last_saved = time.monotonic()
        self.saved = 0

    def keep(self, plans: Sequence[Plan], rows: Analyses, histories: Sequence[History]) -> None:
        batch = Batch([plan.key for plan in plans], rows, histories)
        answered = rows["status"] != Status.FAILED
        self._waiting.append(batch if answered.all() else batch.where(answered))
        self._bytes += sum(history.nbytes for history in histories)
        if self._bytes > _BLOCK_BYTES or time.monotonic() - self._last_saved > _SAVE_SECONDS:
            self.save()
            self._job.go_on()

    def save(self) -> None:
        waiting, self._waiting, self._bytes = self._waiting, [], 0
        if curves := [key for batch in waiting for key in batch.curves]:
            histories = [history for batch in waiting for history in batch.histories]
            rows = concatenated([batch.rows for batch in waiting])
            self._scribe.take(self._building, Batch(curves, rows, histories))
            self.saved += len(curves)
        self._last_saved = time.monotonic()
