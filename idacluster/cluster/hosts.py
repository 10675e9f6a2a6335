"""The system's `ssh` to each of some machines, with `ssh_worker.py` waiting for its orders at the far end.

This needs no dask, so the machines can load theirs while this one is still checking the workflow.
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
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from typing import Any

from idacluster.cluster.connection import LOOPBACK, require
from idacluster.errors import InputError
from idacluster.workflow.cluster import ClusterSettings


class _Host:
    def __init__(self, name: str, python: str, port: int, stack: ExitStack) -> None:
        self.name = name
        # Below the range from which systems hand out ports, so that these are very likely free over there.
        scheduler_there, worker_there = random.sample(range(20000, 32000), 2)
        with _on_a_free_port() as holder:
            worker_here = holder.getsockname()[1]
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
        self._addresses = {
            "scheduler": f"tls://{LOOPBACK}:{scheduler_there}",
            "port": worker_there,
            "contact": f"tls://{LOOPBACK}:{worker_here}",
        }

    def order(self, orders: Mapping[str, Any]) -> None:
        assert self._process.stdin
        with suppress(OSError):  # `fault` tells why
            self._process.stdin.write(json.dumps({**orders, **self._addresses}).encode() + b"\n")

    def fault(self) -> str | None:
        if self._process.poll() is None:
            return None
        self._errors.seek(0)
        last_words = self._errors.read().decode(errors="replace").strip().splitlines()[-1:]
        return (
            f"the worker on {self.name} ended: {''.join(last_words)}. Check that `ssh {self.name}` works without "
            "a password, and that cluster.python is a Python there that has idacluster"
        )

    def dismiss(self) -> None:
        """The worker ends when its input does."""
        assert self._process.stdin
        with suppress(OSError):
            self._process.stdin.close()

    def close(self, deadline: float) -> None:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(max(deadline - time.monotonic(), 0))
        self._process.kill()
        self._process.wait()


class Hosts:
    def __init__(self, settings: ClusterSettings, stack: ExitStack) -> None:
        require("cryptography", "cluster.hosts")
        if not shutil.which("ssh"):
            raise InputError("cluster.hosts needs the command ssh. Install an OpenSSH client")
        self._holder = stack.enter_context(_on_a_free_port())
        self._port: int = self._holder.getsockname()[1]
        self._hosts: list[_Host] = []
        stack.callback(self.close)
        python = settings.python or shlex.quote(sys.executable)
        for name in settings.hosts or ():
            self._hosts.append(_Host(name, python, self._port, stack))

    def __len__(self) -> int:
        return len(self._hosts)

    def give_up_port(self) -> int:
        """The one to which the tunnels lead. It was held for the scheduler."""
        self._holder.close()
        return self._port

    def order(self, orders: Mapping[str, Any]) -> None:
        for host in self._hosts:
            host.order(orders)

    def fault(self) -> str | None:
        return next(filter(None, (host.fault() for host in self._hosts)), None)

    def close(self) -> None:
        for host in self._hosts:  # so that they all wind down at once
            host.dismiss()
        deadline = time.monotonic() + 2
        for host in self._hosts:
            host.close(deadline)


def _on_a_free_port() -> socket.socket:
    holder = socket.socket()
    holder.bind((LOOPBACK, 0))
    return holder
