"""idacluster beside OpenSeesPy and the `sdof` package: one core each, the same models and steps.

    python -m pip install ".[benchmark]"
    python benchmarks/run.py [kernels] [commands] [others]

Prints the tables of docs/benchmarks.md, and stops if the answers disagree. Run it on an otherwise idle machine.
On x86, our code is compiled for AVX2 alone, whatever more the processor has.
"""

import functools
import json
import os
import platform
import subprocess
import sys
from pathlib import Path

import cases
import command
import kernels
import numpy as np
import reading
import rivals
from common import AVX2, row, table, with_avx2_alone
from llvmlite import binding

AGREEMENT = {"sdof": 0.005, "shear": 0.005, "frame": 0.005, "wall": 0.05, "opensees": 0.01}
"""In the peak roof displacement. The wall's materials are not quite those of OpenSees."""
RIVAL_JOBS = {"sdof": 24, "shear": 12, "frame": 3, "wall": 4, "opensees": 3, cases.WIDELY_SHAKEN: 12}
"""By a building's name, or else its type."""
ROUNDS = 3
"""Both sides take turns, and the best of each counts, so that a slow minute of the machine favors neither."""


def agreed(building: dict, ours: np.ndarray, theirs: rivals.Timing) -> str:
    if np.isnan(theirs.roofs).all():
        return "OpenSees stopped"
    difference = np.nanmax(abs(ours / theirs.roofs - 1))
    assert difference < AGREEMENT[building["type"]], (
        f"{building['type']}: the answers differ by {difference:.2%}"
    )
    return f"{difference:.3%}"


def whole(figure: float) -> str:
    return "" if np.isnan(figure) else f"{figure:,.0f}"


class Contest:
    """One building's analyses that survive, and the sample of them that OpenSees runs."""

    def __init__(self, building: dict) -> None:
        self.building, self.structure, jobs = building, kernels.structure_of(building), kernels.grid(building)
        results, self._periods = kernels.analyze(self.structure, jobs), self.structure.modes().periods
        survivors = kernels.survivors(results)
        count = RIVAL_JOBS.get(building["name"], RIVAL_JOBS[building["type"]])
        sample = np.random.default_rng(0).choice(survivors, count, replace=False)
        self.jobs, self.sampled = ([jobs[place] for place in places] for places in (survivors, sample))
        self.roofs = results["roof_displacement"][sample]
        self.setup = rivals.fastest_setup(building, self._periods, self.sampled)
        self.timings: list[rivals.Timing] = []

    def ours(self) -> float:
        return kernels.timed(self.structure, self.jobs)

    def fastest(self) -> rivals.Timing:
        """Times it once more, and gives the best so far."""
        self.timings.append(rivals.opensees(self.building, self._periods, self.sampled, self.setup))
        return functools.reduce(rivals.Timing.best_with, self.timings)

    def usual(self) -> float:
        return rivals.usual_opensees(self.building, self._periods, self.sampled)


@functools.cache
def contest_of(name: str) -> Contest:
    return Contest(cases.KERNELS[name]())


def kernel_table() -> None:
    table(
        "kernel",
        "ours, ns",
        "fastest, ns",
        "times",
        "every step, ns",
        "times",
        "the same, with AVX-512",
        "times the usual",
        "largest difference",
        "fastest setup",
    )
    for name in cases.KERNELS:
        kernel_row(name)


def kernel_row(name: str) -> None:
    contest = contest_of(name)
    building, setup, roofs = contest.building, contest.setup, contest.roofs
    plain = kernels.without_head_starts(kernels.structure_of(building))
    rounds = [
        (contest.ours(), kernels.timed(plain, contest.jobs), contest.fastest().nanoseconds, contest.usual())
        for _ in range(ROUNDS)
    ]
    ours, every_step, fastest, usual = map(min, zip(*rounds, strict=True))
    figures = fastest / np.array([1, ours, every_step, with_all_instructions(name)])
    difference, words = agreed(building, roofs, contest.timings[0]), ", ".join([*setup[:2], setup[2][0]])
    cells = [*map(whole, [*figures, usual / ours])]
    row(name, f"{ours:,.1f}", *cells[:2], f"{every_step:,.1f}", *cells[2:], difference, words)
    if building["type"] == "sdof":
        timings = (rivals.sdof_package(building, contest.sampled) for _ in range(ROUNDS))
        package = functools.reduce(rivals.Timing.best_with, timings)
        figures = map(whole, package.nanoseconds / np.array([1, ours, *[np.nan] * 4]))
        row("the same, beside `sdof`", f"{ours:,.1f}", *figures, agreed(building, roofs, package), "")


def with_all_instructions(name: str) -> float:
    """Our nanoseconds, if the processor has wider registers than those of AVX2."""
    if not binding.get_host_cpu_features().get("avx512f"):
        return np.nan
    script = [sys.executable, Path(__file__).with_name("kernels.py"), name]
    as_it_is = {key: value for key, value in os.environ.items() if key not in AVX2}
    return min(json.loads(subprocess.check_output(script, env=as_it_is))[name] for _ in range(ROUNDS))


def command_table() -> None:
    table(
        "44 records × 32 levels",
        "`histories`",
        "seconds",
        "times the fastest",
        "in the kernel",
        "store, MB",
        "plain write, s",
    )
    shear, frame = contest_of("10-story shear, bilinear"), contest_of("8-story, 3-bay frame")
    command_rows("60 shear buildings", cases.shear_buildings(60), shear)
    command_rows("10 shear buildings", cases.shear_buildings(10), shear)
    command_rows("one frame", [cases.frame()], frame)


def command_rows(name: str, buildings: list[dict], contest: Contest) -> None:
    """OpenSees would take hours, so its time is its cost of a step times the steps of the analyses that survive."""
    kinds = "none", "roof"
    samples = {record.name: len(record.acceleration) for record in kernels.RECORDS}
    rounds = [
        (
            contest.fastest().nanoseconds,
            contest.ours(),
            *(command.grid(buildings, [0], histories=kind) for kind in kinds),
        )
        for _ in range(ROUNDS)
    ]
    fastest, ours, *grids = map(min, zip(*rounds, strict=True))
    for kind, (run, survivors, size) in zip(kinds, grids, strict=True):
        pace = (
            1e-9 * sum(analyses * (samples[name] - 1) for name, analyses in survivors.items()) / run.seconds
        )
        writing = "" if kind == "none" else f"{min(command.plain_write(size) for _ in range(ROUNDS)):.1f}"
        row(
            name,
            kind,
            f"{run.seconds:.1f}",
            whole(pace * fastest),
            f"{pace * ours:.0%}",
            whole(size),
            writing,
        )


def main() -> None:
    with_avx2_alone()
    print(
        f"Processor: {binding.get_host_cpu_name()}. Python {platform.python_version()}, {platform.system()}."
    )
    parts = sys.argv[1:] or ["kernels", "commands", "others"]
    if "kernels" in parts:
        kernel_table()
    if "commands" in parts:
        command_table()
    if "others" in parts:
        other_tables()


def other_tables() -> None:
    table("3-bay frame", "ns a step", "ns a step and story")
    for stories in (5, 10, 20, 50):
        time = kernels.nanoseconds(cases.frame(stories), cases.LEVELS[3::8])
        row(f"{stories} stories", f"{time:,.0f}", f"{time / stories:.0f}")
    table("waiting", "seconds", "peak MB")
    for name, run in command.waiting().items():
        row(name, f"{run.seconds:.2f}", f"{run.megabytes:.0f}")
    table("AT2 files read and measured", "points", "seconds", "ns a point")
    for read in reading.measure().values():
        row(
            f"{read['files']:,}",
            f"{read['points']:,}",
            f"{read['seconds']:.1f}",
            f"{read['nanoseconds_per_point']:.0f}",
        )


if __name__ == "__main__":
    main()
