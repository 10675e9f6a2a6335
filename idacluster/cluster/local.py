"""Workers on this machine."""

import asyncio
import gc
from contextlib import ExitStack, suppress
from typing import Any

import dask
from dask.system import CPU_COUNT
from distributed import Client, LocalCluster, Worker
from threadpoolctl import threadpool_limits

from idacluster.cluster.connection import LOOPBACK, UNWATCHED, Connection, scheduler_options
from idacluster.errors import log
from idacluster.workflow.cluster import ClusterSettings

_GRACE_SECONDS = 3.0
_EMBEDDED = {
    **UNWATCHED,
    # These expect kernels to return quickly.
    "distributed.admin.tick.limit": "1h",
    "distributed.scheduler.worker-ttl": None,
    # With one worker there is nothing to balance.
    "distributed.scheduler.work-stealing": False,
    "distributed.scheduler.active-memory-manager.start": False,
    # No web page but the dashboard, when it is asked for.
    "distributed.worker.http.routes": [],
}


class _HastyWorker(Worker):
    """A kernel cannot be interrupted, so on closing it is waited for only briefly."""

    async def close(self, *arguments: Any, **options: Any) -> Any:
        return await super().close(**{**options, "timeout": _GRACE_SECONDS})


def start(settings: ClusterSettings, stack: ExitStack) -> Connection:
    """Threads of this process, which take tasks from no socket, and may hand them to child processes."""
    stack.enter_context(dask.config.set(_EMBEDDED))
    stack.enter_context(threadpool_limits(1))
    gc.freeze()  # else a tenth of the tasks' Python time goes into collections that search all that was imported
    stack.callback(gc.unfreeze)
    _label_as_loopback()
    options = scheduler_options(settings)
    cluster = LocalCluster(
        n_workers=1,
        threads_per_worker=settings.workers or CPU_COUNT,
        processes=False,
        protocol="inproc://",
        worker_class=_HastyWorker,
        memory_limit=0,
        silence_logs=False,
        dashboard_address=options["dashboard_address"],
        worker_dashboard_address=f"{LOOPBACK}:0",
        scheduler_kwargs=options,
    )
    client = Client(stack.enter_context(cluster), set_as_default=False)
    cluster.sync(_quiet_loop)
    return Connection(stack.enter_context(client), embedded=cluster.workers[0])


def _label_as_loopback() -> None:
    """Dask would look for a route to the internet to choose that label, and warn when offline. The name is private."""
    with suppress(ImportError, AttributeError):
        from distributed.comm.inproc import global_manager

        global_manager._ip = global_manager._ip or LOOPBACK


async def _quiet_loop() -> None:
    """Dask may abandon a wait as it closes, which asyncio would print whenever that is collected."""
    asyncio.get_running_loop().set_exception_handler(lambda _, context: log.debug("%s", context))
