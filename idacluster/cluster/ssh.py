"""Workers on machines reached with the system's `ssh`.

Everything listens on loopback and is tunneled, so no port is opened and no firewall is in the way. A certificate
made for this run, handed over on the worker's standard input, keeps out the other users of those machines.
"""

import json
import random
import shlex
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, suppress

import dask
from distributed import Client, LocalCluster, Security

from idacluster.cluster.connection import LOOPBACK, UNWATCHED, Connection, require, scheduler_options
from idacluster.errors import InputError, RunError
from idacluster.workflow.cluster import ClusterSettings


class _Host:
    def __init__(
        self, name: str, settings: ClusterSettings, port: int, security: Security, stack: ExitStack
    ) -> None:
        self.name = name
        # Below the range from which systems hand out ports, so that these are very likely free over there.
        scheduler_there, worker_there = random.sample(range(20000, 32000), 2)
        worker_here = _free_port()
        python = settings.python or shlex.quote(sys.executable)
        self._errors = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        self._process = subprocess.Popen(
            [
                *("ssh", "-T", "-o", "BatchMode=yes", "-o", "ExitOnForwardFailure=yes"),
                *("-R", f"{LOOPBACK}:{scheduler_there}:{LOOPBACK}:{port}"),
                *("-L", f"{LOOPBACK}:{worker_here}:{LOOPBACK}:{worker_there}"),
                *("--", name, f"{python} -m idacluster.cluster.ssh_worker"),
            ],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=self._errors,
            bufsize=0,
        )
        stack.callback(self._close)
        orders = {
            "scheduler": f"tls://{LOOPBACK}:{scheduler_there}",
            "port": worker_there,
            "contact": f"tls://{LOOPBACK}:{worker_here}",
            "cores": settings.cores,
            "pem": {
                name: getattr(security, name) for name in ("tls_ca_file", "tls_worker_cert", "tls_worker_key")
            },
        }
        assert self._process.stdin
        with suppress(OSError):  # `fault` tells why
            self._process.stdin.write(json.dumps(orders).encode() + b"\n")

    def fault(self) -> str | None:
        if self._process.poll() is None:
            return None
        self._errors.seek(0)
        last_words = self._errors.read().decode(errors="replace").strip().splitlines()[-1:]
        return (
            f"the worker on {self.name} ended: {''.join(last_words)}. Check that `ssh {self.name}` works without "
            "a password, and that cluster.python is a Python there that has idacluster"
        )

    def _close(self) -> None:
        """The worker ends when its input does."""
        with suppress(subprocess.TimeoutExpired):
            self._process.communicate(timeout=2)
        self._process.kill()
        self._process.wait()


def start(settings: ClusterSettings, stack: ExitStack) -> Connection:
    require("cryptography", "cluster.hosts")
    if not shutil.which("ssh"):
        raise InputError("cluster.hosts needs the command ssh. Install an OpenSSH client")
    stack.enter_context(dask.config.set(UNWATCHED))
    security, options = Security.temporary(), scheduler_options(settings)
    cluster = LocalCluster(
        n_workers=0,
        host=LOOPBACK,
        protocol="tls://",
        security=security,
        silence_logs=False,
        dashboard_address=options["dashboard_address"],
        scheduler_kwargs=options,
    )
    client = stack.enter_context(Client(stack.enter_context(cluster), set_as_default=False))
    hosts = [_Host(name, settings, cluster.scheduler.port, security, stack) for name in settings.hosts or ()]

    def fault() -> str | None:
        return next(filter(None, (host.fault() for host in hosts)), None)

    deadline = time.monotonic() + settings.patience
    while (ready := len(client.nthreads())) < len(hosts):
        if cause := fault():
            raise RunError(cause)
        if time.monotonic() > deadline:
            raise RunError(
                f"only {ready} of {len(hosts)} hosts had a worker after {settings.patience:g} s. "
                "Check that each can be reached, or raise cluster.timeout"
            )
        time.sleep(0.1)
    return Connection(client, ours=True, advice="Check the hosts", fault=fault)


def _free_port() -> int:
    with socket.socket() as holder:
        holder.bind((LOOPBACK, 0))
        return holder.getsockname()[1]
