"""Timing OpenSeesPy and the `sdof` package on the benchmark's buildings."""

import functools
import itertools
import math
import runpy
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import opensees_models
import openseespy.opensees as ops
from cases import SECONDS

from idacluster.files import unit_factor
from idacluster.motions import Record
from idacluster.units import GRAVITY

SYSTEMS = ("ProfileSPD", "BandSPD", "BandGeneral", "UmfPack")  # SparseSYM crashes on these models
ALGORITHMS = ("Newton", "KrylovNewton", "NewtonLineSearch")
TESTS = (("NormUnbalance", 1e-3), ("NormDispIncr", 1e-8))


USUAL = ("BandGeneral", "Newton", ("NormDispIncr", 1e-8))
"""What most scripts use."""


STRETCHES = {"opensees": 8, "frame": 4}
"""Of each slow analysis, timed apart. A timing much longer than ours would meet more of a host's slow moments."""


class Timing(NamedTuple):
    seconds: np.ndarray
    """For each analysis and stretch, the least so far."""
    steps: np.ndarray
    roofs: np.ndarray

    @property
    def nanoseconds(self) -> float:
        """For one step of one analysis, over those that have a time."""
        finished = np.isfinite(self.seconds).all(axis=1)
        return 1e9 * self.seconds[finished].sum() / self.steps[finished].sum() if finished.any() else math.nan

    def best_with(self, other: "Timing") -> "Timing":
        return self._replace(seconds=np.minimum(self.seconds, other.seconds))


def fastest_setup(building: dict, periods: np.ndarray, jobs: list[tuple[Record, float]]) -> tuple:
    """All are tried at the start of a record, and the best few on a longer stretch. They take turns."""
    record, scale = min(jobs, key=lambda job: len(job[0].acceleration))

    def ranked(setups: list[tuple], steps: int, times: int) -> list[tuple]:
        trials = [
            (sum(_analyze(building, periods, record, scale, setup, steps)[0]), setup)
            for setup in setups * times
        ]
        return list(dict.fromkeys(setup for _, setup in sorted(trials)))

    short, long = {"opensees": (20, 150), "frame": (100, 600)}.get(building["type"], (600, 1500))
    finalists = ranked(list(itertools.product(SYSTEMS, ALGORITHMS, TESTS)), short, 2)[:6]
    return ranked(finalists, long, 4 if building["type"] in ("opensees", "frame") else 15)[0]


def opensees(building: dict, periods: np.ndarray, jobs: list[tuple[Record, float]], setup: tuple) -> Timing:
    """Only the `analyze` calls are timed."""
    return _best(functools.partial(_analyze, building, periods, setup=setup), jobs)


def usual_opensees(building: dict, periods: np.ndarray, jobs: list[tuple[Record, float]]) -> float:
    """Scripts have a setup of their own. Of the other buildings, long analyses are left out."""
    if building["type"] == "opensees":
        return math.nan
    shortest = sorted(jobs, key=lambda job: len(job[0].acceleration))[: math.ceil(len(jobs) / 3)]
    return opensees(building, periods, shortest, USUAL).nanoseconds


def sdof_package(building: dict, jobs: list[tuple[Record, float]]) -> Timing:
    import sdof

    omega = 2 * np.pi / building["period"]
    damping, strength = 2 * building["damping"]["ratio"] * omega, building["strength_ratio"] * GRAVITY

    def integrate(record: Record, scale: float) -> tuple[list[float], float]:
        load, out = -scale * GRAVITY * record.acceleration, np.ones((len(record.acceleration), 3))
        start = time.perf_counter()
        sdof.integrate(load, record.dt, omega**2, damping, 1.0, out=out, fy=strength)
        return [time.perf_counter() - start], abs(out[:, 0]).max()

    return _best(integrate, jobs)


def _best(
    run: Callable[[Record, float], tuple[list[float], float]], jobs: list[tuple[Record, float]]
) -> Timing:
    steps, timings, start = (
        np.array([len(record.acceleration) - 1 for record, _ in jobs]),
        [],
        time.perf_counter(),
    )
    while time.perf_counter() - start < SECONDS:
        seconds, roofs = zip(*(run(*job) for job in jobs), strict=True)
        timings.append(Timing(np.array(seconds), steps, np.array(roofs)))
    return functools.reduce(Timing.best_with, timings)


def _build(building: dict, periods: np.ndarray) -> list[int]:
    """Gives the floors' nodes."""
    if building["type"] == "opensees":
        return runpy.run_path(building["script"], {"parameters": building.get("parameters", {})})[
            "floor_nodes"
        ]
    first, third = 2 * np.pi / periods[:3][[0, -1]]
    beta = 2 * building["damping"]["ratio"] / (first + third)
    floors, mass = getattr(opensees_models, building["type"])(building, beta)
    for floor in floors:
        ops.mass(floor, mass, *[0.0] * (len(ops.nodeDisp(floor)) - 1))
    ops.region(
        0,
        "-nodeOnly",
        *floors,
        "-rayleigh",
        beta * first * third * (2 if len(periods) == 1 else 1),
        0.0,
        0.0,
        0.0,
    )
    return floors


def _analyze(
    building: dict, periods: np.ndarray, record: Record, scale: float, setup: tuple, steps: int | None = None
) -> tuple[list[float], float]:
    """The seconds of its stretches, and the peak roof displacement. An analysis that stops converging has no peak, and
    is taken to have gone on at its speed so far; a trial of so many `steps` then takes for ever."""
    meters = unit_factor(building.get("length_unit", "m"), "length")
    with tempfile.TemporaryDirectory() as folder:
        ops.wipe()
        ops.logFile(str(Path(folder, "log")), "-noEcho")
        floors = _build(building, periods)
        ops.wipeAnalysis()
        ops.timeSeries(
            "Path", 1, "-dt", record.dt, "-values", *record.acceleration, "-factor", scale * GRAVITY / meters
        )
        ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
        ops.recorder(
            "EnvelopeNode", "-file", str(Path(folder, "roof")), "-node", floors[-1], "-dof", 1, "disp"
        )
        at_rest = ops.nodeDisp(floors[-1], 1)
        ops.constraints("Plain")
        ops.numberer("RCM")
        ops.system(setup[0])
        ops.algorithm(setup[1])
        ops.test(*setup[2], 50)
        ops.integrator("Newmark", 0.5, 0.25)
        ops.analysis("Transient")
        whole, count = len(record.acceleration) - 1, STRETCHES.get(building["type"], 1)
        seconds, failed = [], False
        for stretch in np.array_split(range(steps or whole), 1 if steps else count):
            start = time.perf_counter()
            failed = failed or ops.analyze(len(stretch), record.dt)
            seconds.append(time.perf_counter() - start)
        done = ops.getTime() / record.dt / whole
        ops.wipe()
        if failed:
            return [math.inf if steps or not done else each / done for each in seconds], math.nan
        return seconds, meters * abs(np.loadtxt(Path(folder, "roof"))[:2] - at_rest).max()
