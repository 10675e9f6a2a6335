"""The whole command on one core and on two, what stays serial, and what that allows on more.

    python -m pip install ".[test]"
    python benchmarks/cores.py [local] [ssh] [slurm]

The SSH host and the batch system are the tests' stand-ins, on this machine. It must be quiet, and not Windows, which
does not count the processor time of children. The estimates leave out that few curves on a core leave lanes empty.
"""

import os
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import cases
import command
from common import row, table, with_avx2_alone

sys.path.append(str(Path(__file__).parents[1]))
from tests.cluster import stand_ins

RECORDS, ROUNDS = 44, 2
STUDIES = {
    "800 shear buildings": (cases.shear_buildings(800), 1),
    "one 20-story frame, 15 steps a sample": ([cases.frame(20)], 15),
    "400 shear buildings": (cases.shear_buildings(400), 1),
    "one 20-story frame, 5 steps a sample": ([cases.frame(20)], 5),
}
"""With their substeps. Each takes one to three minutes on one core."""
SHORT_STUDIES = {
    "60 shear buildings": (cases.shear_buildings(60), 1),
    "one 8-story frame": ([cases.frame()], 1),
}
"""Starting takes much of their time. They are run only on this machine."""
CLUSTERS = {
    "local": None,
    "ssh": {"hosts": ["node"]},
    "slurm": {"type": "slurm", "interface": stand_ins.loopback_interface()},
}


def side_by_side(buildings: list[dict], substeps: int) -> float:
    """The seconds of two runs at once, each on a core of its own. Cores that share their units slow each other."""
    with ThreadPoolExecutor(2) as threads:
        runs = threads.map(lambda core: command.grid(buildings, [core], substeps=substeps).run, range(2))
        return sum(run.seconds for run in runs) / 2


def compare(where: str, study: str) -> None:
    (buildings, substeps), cluster = (STUDIES | SHORT_STUDIES)[study], CLUSTERS[where]
    fixed = min(command.grid(buildings[:1], [0], cluster, levels=[0.01]).run.seconds for _ in range(ROUNDS))
    rounds = [
        [command.grid(buildings, cores, cluster, substeps=substeps).run for cores in ([0], [0, 1])]
        for _ in range(ROUNDS)
    ]
    one, two = map(min, zip(*rounds, strict=True))
    # While only one of two cores works, the run is serial. A child's start hides some of that, so it is taken as no
    # less than a run without work. The processor time of a cluster's worker is not counted.
    serial = fixed if cluster else max(2 * two.seconds - two.processor, fixed)
    shares = (min(cores, RECORDS * len(buildings)) for cores in (16, 64))
    estimates = (one.seconds / (serial + (one.seconds - serial) / share) for share in shares)
    ceiling = "" if cluster else f"{2 * one.seconds / side_by_side(buildings, substeps):.2f}"
    row(
        study, where, f"{one.seconds:.1f}", f"{two.seconds:.1f}", f"{one.seconds / two.seconds:.2f}", ceiling,
        f"{serial:.1f}", *(f"{times:.1f}" for times in estimates),
    )  # fmt: skip


def main() -> None:
    with_avx2_alone()
    command.grid([cases.shear(), cases.frame()], [0, 1], levels=[0.01])  # compiles
    table(
        "study", "cluster", "1 core, s", "2 cores, s", "times", "two separate runs, times", "serial, s",
        "16 cores", "64 cores",
    )  # fmt: skip
    with tempfile.TemporaryDirectory() as folder, stand_ins.ssh_host(Path(folder)):
        stand_ins.write_slurm(Path(folder))
        os.environ["PATH"] = folder + os.pathsep + os.environ["PATH"]
        for where in sys.argv[1:] or CLUSTERS:
            for study in STUDIES | (SHORT_STUDIES if where == "local" else {}):
                compare(where, study)


if __name__ == "__main__":
    main()
