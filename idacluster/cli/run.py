"""``idacluster run``."""

import importlib
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from idacluster.cli import interrupts, progress
from idacluster.cli.printing import print_json
from idacluster.tasks.watching import WAITING, Step, Watch

if TYPE_CHECKING:
    from idacluster.results import Results
    from idacluster.workflow.cluster import ClusterSettings


def run(
    workflow: Annotated[Path, typer.Argument(help="The workflow's .toml file.")],
    out: Annotated[
        str | None, typer.Option(metavar="STORE", help="A folder or URL. Left out: NAME.zarr in this folder.")
    ] = None,
    workers: Annotated[
        int | None,
        typer.Option(min=1, max=4096, metavar="N", help="Run here, on this many cores. Left out: all."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this dask scheduler's workers.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the counts of analyses as JSON.")] = False,
) -> None:
    """Run whatever the store lacks, then aggregate."""
    with _interruptible():
        with progress.shown() as watch:
            from idacluster.api import run_watched
            from idacluster.text import printable
            from idacluster.workflow import load_workflow
            from idacluster.workflow.scripts import announce

            announce(loaded := load_workflow(workflow))
            loaded = loaded.model_copy(update={"cluster": _chosen(loaded.cluster, workers, scheduler)})
            results = run_watched(loaded, out, watch=_loading_figures(watch))
        figure = _overview(results)
    if as_json:
        print_json({**results.counts, "failures": results.failures, "store": results.location})
    else:
        typer.echo(results)
        typer.echo(f"Figure: {figure}\n" if figure else "", nl=False)
    for name, cause in results.failures.items():
        typer.echo(printable(f"Error: building {name!r} failed: {cause}"), err=True)
    if failed := results.counts["failed"]:
        typer.echo(f"Error: {failed:,} analyses failed or did not converge.", err=True)
    if failed or results.failures:
        raise typer.Exit(1)


def _chosen(table: "ClusterSettings", workers: int | None, scheduler: str | None) -> "ClusterSettings":
    """A flag overrides the [cluster] table."""
    from idacluster.errors import InputError

    if workers and scheduler:
        raise InputError(
            "--workers counts this machine's cores, and --scheduler uses others. Give one of them"
        )
    if workers:
        return type(table)(workers=workers, dashboard=table.dashboard)
    if scheduler is not None:
        return table.model_copy(update={"type": "scheduler", "scheduler": scheduler, "dashboard": False})
    return table


def _overview(results: "Results") -> Path | None:
    """The figure of the IDA curves: beside the store, or in this folder if that is a URL."""
    from idacluster.report import save_overview
    from idacluster.report.output import beside_store

    path = beside_store(results.location, "-ida.png")
    if path.is_file() and path.stat().st_mtime >= results.finished:
        return path
    return save_overview(results, path) if results.groups else None


@contextmanager
def _interruptible() -> Iterator[None]:
    """Ctrl-C, or a request to terminate, winds the run down."""
    from idacluster.errors import RunError

    in_charge = threading.current_thread() is threading.main_thread()
    previous = signal.signal(signal.SIGTERM, interrupts.handler()) if in_charge else None
    try:
        yield
    except KeyboardInterrupt:
        raise RunError("interrupted. Finished work is kept: run the same command again to resume") from None
    finally:
        if in_charge:
            signal.signal(signal.SIGTERM, previous)


def _loading_figures(watch: Watch) -> Watch:
    """While it waits for the workers, this thread loads what shows the results, which else they would wait for."""

    def watch_and_load(step: Step) -> None:
        watch(step)
        if step.stage in (WAITING, "solving"):
            for module in ("idacluster.results", "idacluster.report.plots.overview"):
                importlib.import_module(module)

    return watch_and_load
