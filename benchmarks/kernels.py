"""Our solver alone, on one core: nanoseconds for one step of one analysis.

python benchmarks/kernels.py [WORD]     the cases whose name has the word, as JSON
"""

import json
import sys
import time

import cases
import numpy as np

from idacluster import motions
from idacluster.ida import prepare
from idacluster.solver import Structure
from idacluster.solver.interface import Shaking, Status
from idacluster.workflow import load_workflow

RECORDS = motions.read_records("p695:far-field")


def structure_of(building: dict) -> Structure:
    return prepare(
        load_workflow({"records": {"sources": ["p695:far-field"]}, "buildings": [building]}).buildings[0]
    )


def without_head_starts(structure: Structure) -> Structure:
    """It then takes every step of every analysis."""
    structure._runner.room = None
    return structure


def grid(building: dict, levels: list[float] = cases.LEVELS) -> list[tuple[motions.Record, float]]:
    """Frames and walls take every fourth record and scripts the two shortest, at every other level."""
    kind = "frame" if building["name"] == cases.WIDELY_SHAKEN else building["type"]
    chosen = {"frame": slice(3, None, 4), "wall": slice(3, None, 4), "opensees": slice(-2, None)}.get(kind)
    longest_first = sorted(RECORDS, key=lambda record: -len(record.acceleration))[chosen or slice(None)]
    levels = levels[1::2] if chosen and levels is cases.LEVELS else levels
    return [(record, level / motions.pga(record)) for record in longest_first for level in levels]


def analyze(structure: Structure, jobs: list[tuple[motions.Record, float]]) -> np.ndarray:
    """The records are new to the solver in each call, so it has kept nothing about them."""
    shakings = {record.name: Shaking(record.acceleration, record.dt, 1, 0, 0) for record in RECORDS}
    return structure.analyze([(shakings[record.name], scale) for record, scale in jobs], collapse_drift=0.1)[
        0
    ]


def survivors(results: np.ndarray) -> np.ndarray:
    """Their places. Analyses that collapse stop early, and are left out."""
    assert set(results["status"]) <= {Status.OK, Status.COLLAPSED}, "an analysis did not converge"
    return np.flatnonzero(results["status"] == Status.OK)


def timed(structure: Structure, jobs: list[tuple[motions.Record, float]]) -> float:
    """Nanoseconds a step in the best pass."""
    seconds: list[float] = []
    while sum(seconds) < cases.SECONDS:
        start = time.perf_counter()
        analyze(structure, jobs)
        seconds.append(time.perf_counter() - start)
    return 1e9 * min(seconds) / sum(len(record.acceleration) - 1 for record, _ in jobs)


def nanoseconds(building: dict, levels: list[float] = cases.LEVELS) -> float:
    """With every step taken."""
    structure, jobs = without_head_starts(structure_of(building)), grid(building, levels)
    return timed(structure, [jobs[place] for place in survivors(analyze(structure, jobs))])


if __name__ == "__main__":
    word = "".join(sys.argv[1:])
    print(
        json.dumps(
            {name: round(nanoseconds(case()), 2) for name, case in cases.KERNELS.items() if word in name}
        )
    )
