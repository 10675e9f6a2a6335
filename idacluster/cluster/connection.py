"""What every way of getting workers gives, and shares."""

import importlib.util
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from idacluster.errors import InputError, RunError

if TYPE_CHECKING:  # SSH hosts are reached before dask is loaded, and their nannies never load the solver
    from distributed import Client, Worker

    from idacluster.workflow.cluster import ClusterSettings

LOOPBACK = "127.0.0.1"
UNWATCHED = {
    "distributed.worker.profile.enabled": False,
    "distributed.worker.memory.monitor-interval": "1s",
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.admin.system-monitor.interval": "5s",
    "distributed.admin.tick.interval": "500ms",
}
"""For the workers and schedulers that we start. Dask would else take a tenth of their time to watch itself."""


@dataclass
class Connection:
    client: "Client"
    patience: float = 20.0
    expected_cores: int = 0
    """Including those of workers that are still on their way."""
    embedded: "Worker | None" = None
    """The only worker, if it is in this process."""
    ours: bool = False
    """Whether the workers are processes that were started for this run alone."""
    advice: str = "Start some with `dask worker ADDRESS`"
    fault: Callable[[], str | None] = lambda: None
    """Why no worker will ever come, if that is known."""
    tend: Callable[[int], None] = lambda achieved: None
    """Called a few times a second, with a number that grows whenever work is saved."""

    def without_workers(self, seconds: float) -> None:
        """Called while there is none. Raises when waiting is in vain."""
        if fault := self.fault():
            raise RunError(fault)
        if seconds > self.patience:
            raise RunError(
                f"the scheduler has had no workers for {self.patience:g} s. {self.advice}, or raise "
                "cluster.timeout; then run the same command again"
            )


def scheduler_options(settings: "ClusterSettings") -> dict[str, Any]:
    """A scheduler always serves HTTP, and on every interface unless it is told otherwise."""
    if settings.dashboard:
        require("bokeh", "cluster.dashboard")
    return {"dashboard": settings.dashboard, "dashboard_address": f"{LOOPBACK}:0"}


def require(module: str, user: str) -> None:
    if not importlib.util.find_spec(module):
        package = module.replace("_", "-")
        raise InputError(f"{user} needs the package {package}. Run: python -m pip install {package}")
