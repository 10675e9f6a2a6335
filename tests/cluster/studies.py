"""A small study, and ways to run it in other processes, for the tests of the store and the cluster."""

import atexit
import functools
import json
import math
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from unittest import mock

import numpy as np
import xarray as xr

import idacluster

LEVELS = [0.2, 0.5, 1.0]
ANALYSES = 27
"""Three buildings, three records and three levels."""


def write_record(path, seed, samples=400):
    path.parent.mkdir(parents=True, exist_ok=True)
    np.savetxt(path, 0.2 * np.random.default_rng(seed).standard_normal(samples) * np.hanning(samples))


def shear(name, **keys):
    usual = {"stories": 2, "height": 3.0, "mass": 100.0, "stiffness": 4e4, "strength": 400.0}
    return {"name": name, "type": "shear", **usual, **keys}


BUILDINGS = (shear("low"), shear("tall", stories=3), shear("weak", strength=250.0))


def write_study(folder, *, buildings=BUILDINGS, extra="", **ida):
    """The workflow's file. It reads every record in the folder `motions` beside it."""
    if not (folder / "motions").exists():
        for seed, name in enumerate("abc"):
            write_record(folder / "motions" / f"{name}.txt", seed)
    tables = [("[ida]", {"levels": LEVELS, "free_vibration": 1.0, **ida})]
    tables += [("[[buildings]]", building) for building in buildings]
    lines = [
        'name = "study"',
        "[records]",
        'sources = [{ path = "motions/*.txt", dt = 0.02, units = "g" }]',
        extra,
    ]
    for title, keys in tables:
        lines += [
            title,
            *(f"{key} = {json.dumps(value)}" for key, value in keys.items() if value is not None),
        ]
    (folder / "study.toml").write_text("\n".join(lines), encoding="utf-8")
    return folder / "study.toml"


@functools.cache
def _undisturbed():
    keeper = tempfile.TemporaryDirectory()
    folder = Path(keeper.name)
    with mock.patch("idacluster.tasks.saving._SAVE_SECONDS", math.inf):  # one block for each building
        idacluster.run(write_study(folder, extra="[cluster]\nworkers = 1"), folder / "study.zarr")
    atexit.register(keeper.cleanup)
    return folder


def finished_study(folder):
    """A copy of the study, run once already: its workflow and its store."""
    shutil.copytree(_undisturbed(), folder, dirs_exist_ok=True)
    return folder / "study.toml", folder / "study.zarr"


def assert_same_tables(results, expected):
    assert results.groups == expected.groups
    for group in set(results.groups) - {"records"}:  # which names the folder of the files
        if not results.tables[group].load().equals(expected.tables[group]):  # which is far quicker
            xr.testing.assert_allclose(results.tables[group], expected.tables[group], rtol=1e-6)


@functools.cache
def _expected():
    results = idacluster.open(_undisturbed() / "study.zarr")
    for group in results.groups:
        results.tables[group].load()
    return results, {name: results.history(name, "b", 1) for name in ("low", "tall", "weak")}


def assert_undisturbed(store):
    """The tables and a history are those of a run that nothing happened to."""
    results, (expected, histories) = idacluster.open(store), _expected()
    assert_same_tables(results, expected)
    for name, undisturbed in histories.items():
        history = results.history(name, "b", 1)
        assert history.attrs["origin"] == "stored"
        xr.testing.assert_allclose(history, undisturbed)


def blocks(store):
    """The files of analyses."""
    return sorted(path for path in store.glob("work/buildings/*/*.zip") if path.name != "properties.zip")


def stamps(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*") if path.is_file()}


def python(*arguments, cwd, before=(), **options):
    """Another process that imports the same idacluster, and these tests."""
    roots = [Path(idacluster.__file__).parents[1], Path(__file__).parents[2]]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, roots))}
    command = [*before, sys.executable, *map(str, arguments)]
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
    return subprocess.Popen(command, cwd=cwd, env=environment, encoding="utf-8", **options)


def until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return found
