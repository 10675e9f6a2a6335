"""The far end of `ssh.py`: a dask worker that lives as long as its standard input."""

import asyncio
import json
import sys

import dask
from distributed import Nanny, Security

from idacluster.cluster.connection import LOOPBACK, UNWATCHED


async def _serve() -> None:
    orders = json.loads(sys.stdin.readline())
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
    with dask.config.set(UNWATCHED):  # a nanny hands its settings to its worker
        asyncio.run(_serve())
