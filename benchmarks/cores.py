"""The whole command on one core and on two, what stays serial, and what that allows on more.

    python -m pip install ".[test]"
    python benchmarks/cores.py [local] [ssh] [slurm] [long]

The SSH host and the batch system are the tests' stand-ins, on this machine. It must run Linux, and nothing else
of weight. The estimates leave out that few curves on a core leave lanes empty.
"""

import os
import shlex
import statistics
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import cases
import command
from common import row, table, with_avx2_alone
from turns import MARK, Run, in_turns

sys.path.append(str(Path(__file__).parents[1]))
from tests.cluster import stand_ins

RECORDS = 44
TURN = 2.0
"""In seconds of one core, so that all runs end at about the same time."""
STUDIES = {
    "400 shear buildings": (cases.shear_buildings(400), 1),
    "one 20-story frame": ([cases.frame(20)], 5),
}
"""With their substeps."""
SHORT_STUDIES = {
    "60 shear buildings": (cases.shear_buildings(60), 1),
    "one 8-story frame": ([cases.frame()], 1),
}
"""Starting takes much of their time. They are run only on this machine."""
LONG_STUDIES = {
    "800 shear buildings": (cases.shear_buildings(800), 1),
    "the 20-story frame, at 15 steps": ([cases.frame(20)], 15),
}
"""The word `long` takes them in place of the others. They need about an hour."""
CLUSTERS = {
    "local": None,
    "ssh": {"hosts": ["node"]},
    "slurm": {"type": "slurm", "interface": stand_ins.loopback_interface()},
}


class Seconds(NamedTuple):
    one: float
    """On one core, while the other is idle."""
    beside: float
    """On one core, while the other does the same. The cores of a shared host slow each other."""
    two: float


def timed(buildings: list[dict], cluster: dict | None, **settings: object) -> Seconds:
    """A run on a cluster has its client on the cores of its worker."""
    with tempfile.TemporaryDirectory() as folder:

        def on(*cores: int) -> Run:
            run, ours = Run(), sorted(os.sched_getaffinity(0))
            tied = ["taskset", "--cpu-list", ",".join(str(ours[core]) for core in cores)]
            python = shlex.join([*tied, "env", f"{MARK}={run.mark}", sys.executable])
            chosen = (
                {**cluster, "cores": len(cores), "python": python} if cluster else {"workers": len(cores)}
            )
            command.write_grid(workflow := Path(folder, f"{run.mark}.toml"), buildings, chosen, **settings)
            run.command = [*tied, *command.line("run", workflow, "--out", workflow.with_suffix(".zarr"))]
            return run

        one, pair, two = on(0), (on(0), on(1)), on(0, 1)
        in_turns([([one], TURN), (pair, TURN), ([two], TURN / 2)])
    return Seconds(one.seconds, statistics.mean(run.seconds for run in pair), two.seconds)


def compare(where: str, study: str) -> None:
    (buildings, substeps), cluster = (STUDIES | SHORT_STUDIES | LONG_STUDIES)[study], CLUSTERS[where]
    without_work = timed(buildings[:1], cluster, levels=[0.01]).two
    one, beside, two = timed(buildings, cluster, substeps=substeps)
    serial = max(2 * two - beside, without_work)  # Amdahl's law, solved for it
    shares = (min(cores, RECORDS * len(buildings)) for cores in (16, 64))
    estimates = (beside / (serial + (beside - serial) / share) for share in shares)
    row(
        study, where, f"{one:.1f}", f"{two:.1f}", f"{one / two:.2f}", f"{2 * one / beside:.2f}",
        f"{beside / two:.2f}", f"{serial:.1f}", *(f"{times:.1f}" for times in estimates),
    )  # fmt: skip


def main() -> None:
    with_avx2_alone()
    command.grid([cases.shear(), cases.frame()], [0, 1], levels=[0.01])  # compiles
    table(
        "study", "cluster", "1 core, s", "2 cores, s", "times", "the machine allows", "times, both busy",
        "serial, s", "16 cores", "64 cores",
    )  # fmt: skip
    with tempfile.TemporaryDirectory() as folder, stand_ins.ssh_host(Path(folder)):
        stand_ins.write_slurm(Path(folder))
        os.environ["PATH"] = folder + os.pathsep + os.environ["PATH"]
        for where in [word for word in sys.argv[1:] if word != "long"] or CLUSTERS:
            usual = STUDIES | (SHORT_STUDIES if where == "local" else {})
            for study in LONG_STUDIES if "long" in sys.argv else usual:
                compare(where, study)


if __name__ == "__main__":
    main()
