"""Starting the cluster that a workflow asks for, or joining one."""

import logging
import ssl
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from distributed import Client, Security
from distributed.comm import parse_address

from idacluster.cluster import batch, local, ssh
from idacluster.cluster.connection import Connection
from idacluster.cluster.hosts import Hosts
from idacluster.errors import InputError, RunError, log
from idacluster.workflow.cluster import ClusterSettings

_CONNECT_SECONDS = 10.0


@contextmanager
def connected(
    cluster: ClusterSettings, client: Client | None, hosts: Hosts | None = None
) -> Iterator[Connection]:
    """Closes whatever it started. A client that is given stays open. `hosts` are those of an SSH cluster."""
    if client is not None:
        if not isinstance(client, Client) or client.asynchronous or client.status != "running":
            raise InputError("client must be an open, synchronous distributed.Client")
        yield Connection(client, cluster.patience)
        return
    starters = {
        "local": local.start,
        "scheduler": _joined,
        "slurm": batch.start,
        "pbs": batch.start,
    }
    with ExitStack() as stack:
        stack.enter_context(_quiet())
        connection = ssh.start(cluster, hosts, stack) if hosts else starters[cluster.type](cluster, stack)
        connection.patience = cluster.patience
        if cluster.dashboard:
            log.info("Dashboard: %s", connection.client.dashboard_link)
        yield connection


def _joined(settings: ClusterSettings, stack: ExitStack) -> Connection:
    address, tls = str(settings.scheduler), settings.tls
    if "@" in address:
        raise InputError("the scheduler's address takes no user or password. Use TLS: see [cluster] tls")
    if tls and "://" not in address:
        address = f"tls://{address}"
    try:
        if tls and parse_address(address)[0] != "tls":
            raise ValueError("with cluster.tls it must start with tls://")
        files = tls and {"tls_ca_file": tls.ca, "tls_client_cert": tls.cert, "tls_client_key": tls.key}
        security = Security(require_encryption=True, **files) if files else None
        timeout = min(settings.patience, _CONNECT_SECONDS)
        client = Client(address, security=security, timeout=timeout, set_as_default=False)
    except ssl.SSLError as error:
        raise InputError(f"cluster.tls: the files are not a PEM certificate and its key ({error})") from None
    except TypeError:
        raise InputError(f"{address} needs certificates. Give cluster.tls = {{ ca, cert, key }}") from None
    except ValueError as error:
        raise InputError(
            f"{address!r} is not a scheduler's address ({error}). Write tcp://HOST:PORT"
        ) from None
    except OSError as error:
        raise RunError(
            f"cannot reach a dask scheduler at {address} ({error.__cause__ or error}). Check that it runs, the "
            "address and port, and the certificates if it uses TLS"
        ) from None
    return Connection(stack.enter_context(client), advice=f"Start some with `dask worker {address}`")


@contextmanager
def _quiet() -> Iterator[None]:
    """What goes wrong is told in our own words."""
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client", "tornado", "bokeh")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
