"""Sending tasks to the workers and watching over them."""

import asyncio
import itertools
import pickle
import queue
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, wait
from contextlib import contextmanager, suppress
from typing import Any, Self, TypeVar

import dask
from distributed import Future, KilledWorker

from idacluster.cluster.connection import Connection
from idacluster.errors import InputError, RunError
from idacluster.tasks import solving, worker
from idacluster.tasks.cores import Cores, DeathError
from idacluster.tasks.job import Job
from idacluster.tasks.parcel import Parcel

T = TypeVar("T")

_TICK = 0.25
_ROLL_CALL = 2.0
"""Seconds without news after which the scheduler is asked whether there are still workers."""
_DEATHS = KilledWorker, DeathError


class Pool:
    """The workers of one run. A task is a function of the `Job` and an item."""

    def __init__(self, connection: Connection, job: Job, cores: Cores, tick: Callable[[], None]) -> None:
        """`cores` are this machine's."""
        if connection.embedded:
            worker.lend(connection.embedded, cores, job)
        self.job = job
        self.cores = 0
        self._connection, self._client, self._watch = connection, connection.client, tick
        self._achieved = 0
        self._pending: dict[Future, Any] = {}
        self._numbers = itertools.count()
        self._worker_seen = time.monotonic()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._pending and self._client.status == "running":
            with suppress(OSError):
                self._client.cancel(list(self._pending))

    def check_workers(self) -> None:
        """Wait for a worker; then refuse unless all have this idacluster and can write to this store."""
        with self._contact():
            demand = self._client.submit(int, pure=False)  # an adaptive cluster starts workers only for tasks
            while not (cores := self._watch_workers()):
                self._tick()
                time.sleep(_TICK / 5)
            demand.release()
            self.cores = max(cores, self._connection.expected_cores)
            if not self._connection.embedded:
                self._require_same_python()
            probe = pickle.dumps((solving.probe, self.job, (), None))
            envelope = worker.envelope(ours=self._connection.ours)
            answers = self._client.run(envelope, worker.RELEASE, probe, on_error="return")
        faults = {}
        for address, answer in answers.items():
            if isinstance(answer, BaseException):
                faults[address] = (
                    f"cannot run a task ({answer}). Give it the same Python and dask as this machine"
                )
            elif answer[0] != "done":
                faults[address] = answer[1]
        if faults:
            lines = "".join(f"\n  worker {address}: {fault}" for address, fault in list(faults.items())[:10])
            raise RunError(f"{len(faults)} of {len(answers)} workers cannot take part:{lines}")

    def map(self, function: Callable[..., Any], items: Sequence[T], *shared: Any) -> Iterator[tuple[T, Any]]:
        """Each item with its result, as they finish. Earlier items start first."""
        for item, result in self._results(function, items, shared):
            if isinstance(result, _DEATHS):
                raise RunError(
                    "workers keep dying, perhaps for lack of memory; see their logs. "
                    "Run the same command again to go on: finished work is kept"
                )
            yield item, result

    def map_each(
        self,
        function: Callable[..., Any],
        bundles: Sequence[Sequence[T]],
        listen: Callable[[int], None] | None = None,
    ) -> Iterator[tuple[T, Any]]:
        """For tasks that turn a bundle of members into a list of results: each member with its own.

        When a worker dies, dask suspects all that it was running. So each member of a bundle that it gives up on
        is tried once more, all alone, and gets None only if that fails too. With `listen`, the task is also
        given a function that passes a number to it.
        """
        with self._listening(listen) as report:
            suspects: list[T] = []
            for bundle, results in self._results(function, bundles, (), report):
                if isinstance(results, _DEATHS):
                    suspects += bundle
                else:
                    yield from zip(bundle, results, strict=True)
            for member in suspects:
                [(_, results)] = self._results(function, [[member]], (), report)
                yield member, None if isinstance(results, _DEATHS) else results[0]

    def _results(
        self,
        function: Callable[..., Any],
        items: Sequence[T],
        shared: Sequence[Any],
        report: worker.Reporter | None = None,
    ) -> Iterator[Any]:
        finished: queue.SimpleQueue[Future] = queue.SimpleQueue()
        envelope = worker.envelope(ours=self._connection.ours)
        with self._contact():
            for place, item in enumerate(items):
                key = f"{function.__name__}-{self.job.token}-{next(self._numbers)}"
                with dask.config.set({"distributed.admin.large-graph-warning-threshold": "2GB"}):
                    task = pickle.dumps((function, self.job, Parcel((item, *shared)), report), protocol=5)
                    future = self._client.submit(envelope, worker.RELEASE, task, key=key, priority=-place)
                self._pending[future] = item
                future.add_done_callback(finished.put)
            while self._pending:
                self._tick()
                try:
                    future = finished.get(timeout=_TICK)
                except queue.Empty:
                    if time.monotonic() - self._worker_seen > _ROLL_CALL:
                        self._watch_workers()
                    continue
                outcome, result = self._fetched(future)
                if outcome != "done":
                    raise self._refusal(future, outcome, result)
                future.release()
                self._achieved += 1
                self._worker_seen = time.monotonic()
                yield self._pending.pop(future), result if isinstance(result, _DEATHS) else result.opened()

    def _tick(self) -> None:
        self._watch()
        self._connection.tend(self._achieved)

    def _fetched(self, future: Future) -> tuple[str, Any]:
        """Should its worker die just now, the task runs again, and there may be no worker left for it.

        Dask's own timeout would cancel the transfer, after which the next one can fail.
        """

        async def fetch() -> tuple[str, Any]:
            try:
                return await future
            except KilledWorker as error:
                return "done", error

        if self._client.status != "running":
            raise CancelledError
        loop: Any = self._client.loop
        fetching = asyncio.run_coroutine_threadsafe(fetch(), loop.asyncio_loop)
        try:
            while not wait([fetching], _ROLL_CALL).done:
                self._tick()
                self._watch_workers()
            return fetching.result()
        finally:
            fetching.cancel()

    def _require_same_python(self) -> None:
        """The envelope is bytecode, which another Python would misread."""
        versions: Any = self._client.get_versions()
        ours = ".".join(map(str, sys.version_info[:2]))
        for name, found in {"the scheduler": versions["scheduler"], **versions["workers"]}.items():
            if not (theirs := found["host"]["python"]).startswith(f"{ours}."):
                raise RunError(f"{name} has Python {theirs}, and this machine {ours}. Use the same on both")

    def _refusal(self, future: Future, outcome: str, message: str) -> Exception:
        if outcome == "refused":
            return InputError(message)
        if self._connection.embedded:
            return RunError(message)
        return RunError(f"worker {', '.join(self._client.who_has([future]).get(future.key, ()))}: {message}")

    def _watch_workers(self) -> int:
        """The number of cores. Raises when there has been none for too long."""
        if self._client.status != "running":
            raise CancelledError
        if cores := sum(self._client.nthreads().values()):
            self._worker_seen = time.monotonic()
        else:
            self._connection.without_workers(time.monotonic() - self._worker_seen)
        return cores

    @contextmanager
    def _listening(self, listen: Callable[[int], None] | None) -> Iterator[worker.Reporter | None]:
        if not listen:
            yield None
            return
        topic = f"idacluster-{self.job.token}"

        def hear(event: tuple[float, int]) -> None:
            self._achieved += 1
            listen(event[1])

        with self._contact():
            self._client.subscribe_topic(topic, hear)
        try:
            yield worker.Reporter(topic)
        finally:
            if self._client.status == "running":
                self._client.unsubscribe_topic(topic)

    @contextmanager
    def _contact(self) -> Iterator[None]:
        try:
            yield
        except (CancelledError, OSError):
            raise RunError(
                "the scheduler was lost, or it cancelled the run. When it is back, run the same command again "
                "to go on: finished work is kept"
            ) from None
