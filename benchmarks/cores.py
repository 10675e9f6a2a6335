"""The whole command on one core and on two, what stays serial, and what that allows on more.

    python benchmarks/cores.py

The machine must be quiet, and not Windows, which does not count the processor time of children. The estimates leave
out that few curves on a core leave lanes empty.
"""

from concurrent.futures import ThreadPoolExecutor

import cases
import command
from common import row, table, with_avx2_alone

RECORDS = 44
STUDIES = {
    "60 shear buildings": (cases.shear_buildings(60), 1),
    "one frame, 3 substeps": ([cases.frame()], 3),
}


def side_by_side(buildings: list[dict], substeps: int) -> float:
    """The seconds of two runs at once, each on a core of its own. Cores that share their units slow each other."""
    with ThreadPoolExecutor(2) as threads:
        runs = threads.map(lambda core: command.grid(buildings, [core], substeps=substeps).run, range(2))
        return sum(run.seconds for run in runs) / 2


def main() -> None:
    with_avx2_alone()
    command.grid([cases.shear(), cases.frame()], [0, 1], levels=[0.01])  # compiles
    fixed = command.grid([cases.shear()], [0], levels=[0.01]).run.seconds
    print(f"A study with next to no work takes {fixed:.1f} s.")
    table(
        "study",
        "1 core, s",
        "2 cores, s",
        "times",
        "two separate runs, times",
        "serial, s",
        "16 cores",
        "64 cores",
    )
    for name, (buildings, substeps) in STUDIES.items():
        one, two = (command.grid(buildings, cores, substeps=substeps).run for cores in ([0], [0, 1]))
        # While only one of two cores works, the run is serial. A child's start hides some of that, so it is
        # taken as no less than a run without work.
        serial, curves = max(2 * two.seconds - two.processor, fixed), RECORDS * len(buildings)
        estimates = (
            one.seconds / (serial + (one.seconds - serial) / min(cores, curves)) for cores in (16, 64)
        )
        ceiling = 2 * one.seconds / side_by_side(buildings, substeps)
        row(
            name, f"{one.seconds:.1f}", f"{two.seconds:.1f}", f"{one.seconds / two.seconds:.2f}", f"{ceiling:.2f}",
            f"{serial:.1f}", *(f"{times:.1f}" for times in estimates),
        )  # fmt: skip


if __name__ == "__main__":
    main()
