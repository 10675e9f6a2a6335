"""Workers as jobs of SLURM or PBS, through dask-jobqueue.

The jobs must reach the scheduler over the network, so it admits only holders of a certificate made for this run.
"""

import secrets
import shutil
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import dask
import platformdirs
from distributed import Client, Security, Status

from idacluster.cluster.connection import LOOPBACK, UNWATCHED, Connection, require, scheduler_options
from idacluster.cluster.jobs import Jobs, lifetime
from idacluster.errors import InputError, log
from idacluster.workflow.cluster import ClusterSettings

_SUBMIT = {"slurm": "sbatch", "pbs": "qsub"}


def make_cluster(settings: ClusterSettings, keys: Path, logs: Path) -> Any:
    """A scheduler with no jobs yet. `keys` and `logs` are folders that the jobs see as well."""
    import dask_jobqueue

    kind: Any = {"slurm": dask_jobqueue.SLURMCluster, "pbs": dask_jobqueue.PBSCluster}[settings.type]

    class Job(kind.job_cls):
        """Keeps a refusal, which dask would only log, and can be closed without ever having run."""

        refusal = ""

        async def start(self) -> None:
            try:
                await super().start()
            except (RuntimeError, ValueError, OSError) as error:
                self.refusal = " ".join(str(error).rpartition("stderr:")[2].split()) or "it gave no reason"

        async def close(self) -> None:
            await super().close()
            self.status = Status.closed

    cores = settings.cores or 1
    leaving = ["--lifetime", f"{seconds:.0f}s"] if (seconds := lifetime(settings)) else []
    return kind(
        job_cls=Job,
        name=f"idacluster-{secrets.token_hex(2)}",
        job_name="idacluster",
        cores=cores,
        processes=1,
        memory=settings.memory or f"{1 + cores / 2:g}GB",
        walltime=settings.walltime,
        queue=settings.queue,
        account=settings.account,
        interface=settings.interface,
        python=settings.python or sys.executable,
        job_script_prologue=[*map(_exported, UNWATCHED.items()), *settings.setup],
        job_extra_directives=list(settings.directives),
        worker_extra_args=["--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0", *leaving],
        log_directory=str(logs),
        protocol="tls://",
        security=_certified(keys),
        scheduler_options=scheduler_options(settings),
        silence_logs="critical",
    )


def _exported(setting: tuple[str, object]) -> str:
    """One of dask's, as a line of a job's script."""
    name, value = setting
    return f"export DASK_{name.upper().replace('.', '__').replace('-', '_')}={value}"


def _certified(folder: Path) -> Security:
    """A new certificate, in files that a job's script can name."""
    made, certificate, key = Security.temporary(), folder / "run.pem", folder / "run.key"
    certificate.write_text(made.tls_worker_cert, encoding="ascii")
    key.write_text(made.tls_worker_key, encoding="ascii")
    files = {
        f"tls_{role}_{part}": str(path)
        for role in ("client", "scheduler", "worker")
        for part, path in (("cert", certificate), ("key", key))
    }
    return Security(require_encryption=True, tls_ca_file=str(certificate), **files)


def start(settings: ClusterSettings, stack: ExitStack) -> Connection:
    user = f'cluster.type = "{settings.type}"'
    for module in ("dask_jobqueue", "cryptography"):
        require(module, user)
    if not shutil.which(_SUBMIT[settings.type]):
        raise InputError(
            f"{user} needs the command {_SUBMIT[settings.type]}. Run on a login node, or here with --workers"
        )
    stack.enter_context(dask.config.set(UNWATCHED))
    logs = Path(platformdirs.user_log_dir("idacluster", appauthor=False))
    logs.mkdir(parents=True, exist_ok=True)
    keys = stack.enter_context(tempfile.TemporaryDirectory(prefix="keys-", dir=logs))  # for its owner only
    try:
        cluster = stack.enter_context(make_cluster(settings, Path(keys), logs))
    except (ValueError, RuntimeError) as error:
        raise InputError(f"cluster: {error}") from None
    client = stack.enter_context(Client(cluster, set_as_default=False))
    jobs = Jobs(cluster, settings, logs)
    if refusal := jobs.submit():
        raise InputError(f"{_SUBMIT[settings.type]} refused a job: {refusal}. Mend the [cluster] table")
    log.info("Submitted %d job(s), which log to %s. Waiting for the first to start.", settings.jobs, logs)
    cores = settings.total_cores or 1
    return Connection(
        client, expected_cores=cores, ours=True, advice="Look at the queue", fault=jobs.fault, tend=jobs.tend
    )
