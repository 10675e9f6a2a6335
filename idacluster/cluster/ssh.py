"""Workers on machines reached with the system's `ssh`.

Everything listens on loopback and is tunneled, so no port is opened and no firewall is in the way. A certificate
made for this run, handed over on the worker's standard input, keeps out the other users of those machines.
"""

import time
from contextlib import ExitStack

import dask
from distributed import Client, LocalCluster, Security

from idacluster.cluster.connection import LOOPBACK, UNWATCHED, Connection, scheduler_options
from idacluster.cluster.hosts import Hosts
from idacluster.errors import RunError
from idacluster.workflow.cluster import ClusterSettings


def start(settings: ClusterSettings, hosts: Hosts, stack: ExitStack) -> Connection:
    stack.enter_context(dask.config.set(UNWATCHED))
    security, options = Security.temporary(), scheduler_options(settings)
    cluster = LocalCluster(
        n_workers=0,
        host=LOOPBACK,
        scheduler_port=hosts.give_up_port(),
        protocol="tls://",
        security=security,
        silence_logs=False,
        dashboard_address=options["dashboard_address"],
        scheduler_kwargs=options,
    )
    client = stack.enter_context(Client(stack.enter_context(cluster), set_as_default=False))
    stack.callback(hosts.close)  # while the scheduler can still see them off
    pem = {name: getattr(security, name) for name in ("tls_ca_file", "tls_worker_cert", "tls_worker_key")}
    hosts.order({"cores": settings.cores, "pem": pem})
    deadline = time.monotonic() + settings.patience
    while (ready := len(client.nthreads())) < len(hosts):
        if cause := hosts.fault():
            raise RunError(cause)
        if time.monotonic() > deadline:
            raise RunError(
                f"only {ready} of {len(hosts)} hosts had a worker after {settings.patience:g} s. "
                "Check that each can be reached, or raise cluster.timeout"
            )
        time.sleep(0.02)
    return Connection(client, ours=True, advice="Check the hosts", fault=hosts.fault)
