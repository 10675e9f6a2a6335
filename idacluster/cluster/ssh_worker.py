"""The far end of `ssh.py`: a dask worker that lives as long as its standard input."""

import asyncio
import json
import multiprocessing
import sys

from idacluster import process


def _load_ahead() -> str:
    """Have another core load what the worker needs, while this one loads its nanny. Gives the way to start it."""
    if sys.platform != "linux":
        return "spawn"
    from multiprocessing import forkserver

    multiprocessing.set_forkserver_preload(["idacluster.tasks.preloading"])
    try:
        forkserver.ensure_running()
    except OSError:  # as where the path of the temporary folder is too long for a socket
        return "spawn"
    return "forkserver"


async def _serve(starting: str) -> None:
    import dask
    from distributed import Nanny, Security

    from idacluster.cluster.connection import LOOPBACK, UNWATCHED

    # A nanny hands its settings to its worker.
    dask.config.set({**UNWATCHED, "distributed.worker.multiprocessing-method": starting})
    if not (orders := json.loads(sys.stdin.readline() or "{}")):  # the workflow was refused
        return
    async with Nanny(
        orders["scheduler"],
        nthreads=orders["cores"],
        security=Security(require_encryption=True, **orders["pem"]),
        protocol="tls",
        host=LOOPBACK,
        worker_port=orders["port"],
        contact_address=orders["contact"],
        dashboard=False,
        dashboard_address=f"{LOOPBACK}:0",
    ):
        await asyncio.to_thread(sys.stdin.read)


if __name__ == "__main__":
    process.own()
    asyncio.run(_serve(_load_ahead()))
