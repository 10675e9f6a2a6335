"""The whole command, from the start of Python to its exit."""

import compileall
import functools
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import cases
import psutil
import tomlkit
import xarray as xr

import idacluster

QUICKSTART = Path(__file__).parents[1] / "workflows" / "quickstart.toml"


class Run(NamedTuple):
    seconds: float
    megabytes: float
    """Peak resident memory of the first process."""


@functools.cache
def _as_installed() -> None:
    """pip compiles the source once. In a checkout that keeps no bytecode, each process would do it, for a second."""
    compileall.compile_dir(Path(idacluster.__file__).parent, quiet=2)


def line(*arguments: object) -> list[str]:
    _as_installed()
    return [sys.executable, "-m", "idacluster", *map(str, arguments)]


def timed(*arguments: object, cores: list[int] | None = None, **environment: str) -> Run:
    """`cores` are the only ones that it may use, counted among ours."""
    command = line(*arguments)
    start, peak = time.perf_counter(), 0
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, env={**os.environ, **environment})
    if cores and hasattr(process, "cpu_affinity"):
        process.cpu_affinity([process.cpu_affinity()[core] for core in cores])
    while process.poll() is None:
        peak = max(peak, process.memory_info().rss)
        time.sleep(0.05)
    assert process.returncode == 0, f"{command} failed"
    return Run(time.perf_counter() - start, peak / 1e6)


def waiting() -> dict[str, Run]:
    with tempfile.TemporaryDirectory() as folder:
        cache = {"IDACLUSTER_CACHE": str(Path(folder, "cache"))}
        return {
            "--help": timed("--help"),
            "first quickstart, with compilation": timed(
                "run", QUICKSTART, "--out", Path(folder, "a"), **cache
            ),
            "quickstart, compiled": timed("run", QUICKSTART, "--out", Path(folder, "b"), **cache),
            "the same on one core": timed(
                "run", QUICKSTART, "--out", Path(folder, "c"), "--workers", 1, cores=[0], **cache
            ),
            "rerun with nothing to do": timed("run", QUICKSTART, "--out", Path(folder, "b"), **cache),
        }


def plain_write(megabytes: float) -> float:
    """The seconds that so much takes to write, once a virtual machine has handed its free memory back to its host."""
    time.sleep(5)
    with tempfile.TemporaryFile() as file:
        start, part = time.perf_counter(), os.urandom(10**6)
        for _ in range(round(megabytes)):
            file.write(part)
        return time.perf_counter() - start


class Grid(NamedTuple):
    run: Run
    survivors: dict[str, int]
    """By record."""
    megabytes: float
    """Stored."""


def write_grid(workflow: Path, buildings: list[dict], cluster: dict, **settings: object) -> None:
    """All far-field records at all levels, unless the `settings` of ``[ida]`` say otherwise."""
    ida = {
        "intensity": "pga",
        "levels": cases.LEVELS,
        "substeps": 1,
        "free_vibration": 0,
        "histories": "none",
    }
    named = [{**building, "name": f"b{number}"} for number, building in enumerate(buildings)]
    tables = {"records": {"sources": ["p695:far-field"]}, "ida": ida | settings, "buildings": named}
    workflow.write_text(tomlkit.dumps({**tables, "cluster": cluster}), encoding="utf-8")


def grid(buildings: list[dict], cores: list[int], **settings: object) -> Grid:
    with tempfile.TemporaryDirectory() as folder:
        workflow, store = Path(folder, "grid.toml"), Path(folder, "grid.zarr")
        write_grid(workflow, buildings, {"workers": len(cores)}, **settings)
        run = timed("run", workflow, "--out", store, cores=cores)
        survived = (xr.open_zarr(store, group="runs")["status"] == 1).sum(["building", "level"]).to_series()
        size = sum(path.stat().st_size for path in store.rglob("*") if path.is_file()) / 1e6
    return Grid(run, survived.to_dict(), size)
