"""Running a workflow, and opening its results, from Python."""

import os
from typing import TYPE_CHECKING, Any

from idacluster.store.root import Root
from idacluster.store.store import Store
from idacluster.tasks.watching import Watch, unwatched
from idacluster.text import safe_name

if TYPE_CHECKING:
    from distributed import Client

    from idacluster.results import Results
    from idacluster.workflow import Workflow


def run(
    workflow: "str | os.PathLike[str] | dict[str, Any] | Workflow",
    out: str | os.PathLike[str] | None = None,
    client: "Client | None" = None,
) -> "Results":
    """Run whatever the store lacks, then aggregate.

    `workflow` is a TOML file, the same as a dict, or a `Workflow`. `out` is a folder or an fsspec URL; left out,
    it is ``<name>.zarr`` in the current folder. Without a dask `client`, the workflow's [cluster] table decides
    where it runs. A building that fails does not raise: see `Results.failures`.
    """
    from idacluster.workflow import load_workflow

    return run_watched(load_workflow(workflow), out, client)


def open(store: str | os.PathLike[str]) -> "Results":
    """The results in a store, given as a folder or an fsspec URL. Nothing in it is ever executed."""
    from idacluster.results import Results

    while True:
        opened = Store.existing(store)
        results = Results(opened)
        latest = Root.read(opened.folder)  # a run may have replaced the tables while they were being read
        if latest is None or latest.attributes.get("finished") == results.finished:
            return results


def run_watched(
    workflow: "Workflow",
    out: str | os.PathLike[str] | None,
    client: "Client | None" = None,
    watch: Watch = unwatched,
) -> "Results":
    """`run`, with a function that is shown the progress a few times a second."""
    from idacluster.tasks.runner import execute

    store = Store.for_writing(default_store(workflow.name) if out is None else out)
    counts = execute(workflow, store, client, watch)

    from idacluster.results import Results  # only now, so that child processes start sooner

    return Results(store, counts._asdict())


def default_store(name: str) -> str:
    return f"{safe_name(name) or 'results'}.zarr"
