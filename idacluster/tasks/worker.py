"""How a task reaches a dask worker, and is performed there."""

import pickle
import threading
import time
import weakref
from collections.abc import Callable, Sequence
from typing import Any

from distributed import Worker, get_worker

from idacluster.errors import InputError, RunError
from idacluster.resources import cores_at_hand
from idacluster.solver.interface import SOLVER_VERSION
from idacluster.store.folder import StorageError
from idacluster.tasks import solving
from idacluster.tasks.cores import Cores, DeathError, Report
from idacluster.tasks.job import Job
from idacluster.tasks.parcel import Parcel, call_with
from idacluster.version import __version__

RELEASE = f"{__version__} (solver {SOLVER_VERSION})"
_OUTAGE_SECONDS, _PAUSE_SECONDS = 120.0, 4.0

_cores: "weakref.WeakKeyDictionary[Worker, tuple[Cores, str]]" = weakref.WeakKeyDictionary()
"""With the token of the run that used them last."""
_FINDING_CORES = threading.Lock()


def envelope(*, ours: bool) -> Callable[..., Any]:
    """The function that dask is given. It travels by value and carries the task as plain bytes, so the scheduler
    needs no idacluster, and a worker without the right one says so before it opens anything. A worker that is
    `ours` alone is tuned as the command's own process is."""

    def open_task(release: str, task: bytes) -> Any:
        try:
            if ours:
                from idacluster import process

                process.own()
            from idacluster.tasks import worker
        except ImportError as error:
            return "unfit", f"cannot import idacluster ({error}). Install idacluster {release} there"
        if release != worker.RELEASE:
            return (
                "unfit",
                f"has idacluster {worker.RELEASE}, and this machine {release}. Install the same on both",
            )
        return worker.perform(task)

    return open_task


def perform(task: bytes) -> tuple[str, Any]:
    """On a worker. What the user can mend is returned, since dask would log it with a traceback."""
    try:
        return "done", _through_outages(*pickle.loads(task))
    except DeathError as error:
        return "done", error
    except InputError as error:
        return "refused", str(error)
    except RunError as error:
        return "unfit", str(error)


def _through_outages(function: Callable[..., Any], job: Job, *given: Any) -> Any:
    """One worker that cannot reach a service for a while must not end the run."""
    deadline = None
    while True:
        try:
            return _call(function, job, *given)
        except StorageError:
            deadline = deadline or time.monotonic() + _OUTAGE_SECONDS
            if job.folder.is_local or function is solving.probe or time.monotonic() > deadline:
                raise
        time.sleep(_PAUSE_SECONDS)


def _call(
    function: Callable[..., Any], job: Job, arguments: Parcel[Sequence[Any]], report: Report | None
) -> Any:
    if function is solving.probe:
        return function(job)
    state = get_worker().state
    # Toward the end of a run, the tasks that are left share the cores of those that are done.
    before = cores_at_hand.set(lambda: state.nthreads // max(state.executing_count, 1))
    try:
        if job.processes == 1:
            return call_with(function, job, arguments, report)
        return _cores_for(job).call(call_with, (function, job, arguments), report)
    finally:
        cores_at_hand.reset(before)


def lend(worker: Worker, cores: Cores, job: Job) -> None:
    """Let a worker in this process use cores that are there already."""
    _cores[worker] = cores, job.token


def _cores_for(job: Job) -> Cores:
    """Those of the worker that is running this task. Their children stay for the next run."""
    worker = get_worker()
    with _FINDING_CORES:
        cores, token = _cores.get(worker, (None, None))
        if cores is None:
            cores = Cores(worker.state.nthreads, worker.memory_manager.memory_limit)
            weakref.finalize(worker, cores.close)
        if token != job.token:
            cores.spread(job.processes)
        _cores[worker] = cores, job.token
    return cores


class Reporter:
    """Lets a task tell the client how far it has come."""

    def __init__(self, topic: str) -> None:
        self.topic = topic

    def __call__(self, amount: int) -> None:
        get_worker().log_event(self.topic, amount)
