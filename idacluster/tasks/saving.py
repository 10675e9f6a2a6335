"""Saving a task's analyses as it goes."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future

import numpy as np

from idacluster.ida import Plan
from idacluster.solver.interface import Analyses, Status, concatenated
from idacluster.store.work import Batch, History
from idacluster.tasks.job import Job

_SAVE_SECONDS = 2.0
_LEAST_BLOCK_BYTES, _MOST_BLOCK_BYTES = 16e6, 48e6


class Saver:
    """Gathers new analyses into blocks. Failed ones are not saved, so that the next run tries them again."""

    def __init__(self, job: Job, key: str, report: Callable[[int], None]) -> None:
        self._job, self._key, self._report = job, key, report
        self._waiting: list[Batch] = []
        self._bytes = 0
        self._last_saved = time.monotonic()
        self._on_its_way: Future[None] | None = None
        self.saved = 0

    def keep(self, plans: Sequence[Plan], rows: Analyses, histories: Sequence[History]) -> None:
        batch = Batch([plan.key for plan in plans], rows, histories)
        answered = rows["status"] != Status.FAILED
        self._waiting.append(batch if answered.all() else batch.where(answered))
        self._bytes += sum(history.nbytes for history in histories)
        if self._bytes > _LEAST_BLOCK_BYTES or time.monotonic() - self._last_saved > _SAVE_SECONDS:
            self.save()
            self._job.go_on()

    def save(self) -> None:
        waiting, self._waiting, self._bytes = self._waiting, [], 0
        if curves := [key for batch in waiting for key in batch.curves]:
            histories = [history for batch in waiting for history in batch.histories]
            whole = Batch(curves, concatenated([batch.rows for batch in waiting]), histories)
            sizes = np.array([history.nbytes for history in histories])
            blocks = (np.cumsum(sizes) - sizes) // _MOST_BLOCK_BYTES
            for block in np.unique(blocks):
                if started := self._job.work.start_saving(self._key, whole.where(blocks == block)):
                    self._wait()
                    self._on_its_way = started
            self.saved += len(curves)
            self._report(len(curves))
        self._last_saved = time.monotonic()

    def finish(self) -> None:
        self.save()
        self._wait()

    def _wait(self) -> None:
        """For the last large block. Raises if it could not be written."""
        if self._on_its_way:
            self._on_its_way.result()
