"""idacluster beside OpenSeesPy and the `sdof` package: one core each, the same models and steps.

    python -m pip install ".[benchmark]"
    python benchmarks/run.py [kernels] [commands] [others]

Prints the tables of docs/benchmarks.md, and stops if the answers disagree. Run it on an otherwise idle machine.
On x86, our code is compiled for AVX2 alone, whatever more the processor has.
"""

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
RIVAL_JOBS = {"sdof": 24, "shear": 12, "frame": 3, "wall": 4, "opensees": 3}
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


def kernel_table() -> dict[str, tuple[float, float, float]]:
    """Gives nanoseconds a step: ours, and those of OpenSees at its fastest and as it is usually set up."""
    table(
        "kernel",
        "ours, ns",
        "fastest, ns",
        "times",
        "every step, ns",
        "times",
        "with AVX-512",
        "times the usual",
        "largest difference",
        "fastest setup",
    )
    return {name: kernel_row(name, case()) for name, case in cases.KERNELS.items()}


def kernel_row(name: str, building: dict) -> tuple[float, float, float]:
    structure, jobs = kernels.structure_of(building), kernels.grid(building)
    results, periods = kernels.analyze(structure, jobs), structure.modes().periods
    survivors = kernels.survivors(results)
    sample = np.random.default_rng(0).choice(survivors, RIVAL_JOBS[building["type"]], replace=False)
    timed, sampled = ([jobs[place] for place in places] for places in (survivors, sample))
    setup, roofs = rivals.fastest_setup(building, periods, sampled), results["roof_displacement"][sample]
    plain = kernels.without_head_starts(kernels.structure_of(building))
    rounds = [
        (
            kernels.timed(structure, timed),
            kernels.timed(plain, timed),
            rivals.opensees(building, periods, sampled, setup),
            rivals.usual_opensees(building, periods, sampled),
        )
        for _ in range(ROUNDS)
    ]
    ours, every_step, fastest, usual = map(min, zip(*rounds, strict=True))
    figures = fastest.nanoseconds / np.array([1, ours, every_step, with_all_instructions(name)])
    difference, words = agreed(building, roofs, fastest), ", ".join([*setup[:2], setup[2][0]])
    cells = [*map(whole, [*figures, usual / ours])]
    row(name, f"{ours:,.1f}", *cells[:2], f"{every_step:,.1f}", *cells[2:], difference, words)
    if building["type"] == "sdof":
        package = min(rivals.sdof_package(building, sampled) for _ in range(ROUNDS))
        figures = map(whole, package.nanoseconds / np.array([1, ours, *[np.nan] * 4]))
        row("the same, beside `sdof`", f"{ours:,.1f}", *figures, agreed(building, roofs, package), "")
    return ours, fastest.nanoseconds, usual


def with_all_instructions(name: str) -> float:
    """Our nanoseconds, if the processor has wider registers than those of AVX2."""
    if not binding.get_host_cpu_features().get("avx512f"):
        return np.nan
    script = [sys.executable, Path(__file__).with_name("kernels.py"), name]
    as_it_is = {key: value for key, value in os.environ.items() if key not in AVX2}
    return min(json.loads(subprocess.check_output(script, env=as_it_is))[name] for _ in range(ROUNDS))


def command_table(found: dict[str, tuple[float, float, float]]) -> None:
    """OpenSees would take hours, so its time is its cost of a step times the steps of the analyses that survive."""
    samples = {record.name: len(record.acceleration) for record in kernels.RECORDS}
    table(
        "44 records × 32 levels",
        "`histories`",
        "seconds",
        "times the fastest",
        "times the usual",
        "in the kernel",
        "store, MB",
        "plain write, s",
    )
    for count, histories in ((60, "none"), (0, "none"), (10, "none"), (10, "roof")):
        buildings = cases.shear_buildings(count) or [cases.frame()]
        runs = (command.grid(buildings, [0], histories=histories) for _ in range(ROUNDS))
        run, survivors, size = min(runs, key=lambda each: each.run.seconds)
        steps = sum(analyses * (samples[name] - 1) for name, analyses in survivors.items())
        ours, *theirs = (
            1e-9
            * steps
            / run.seconds
            * np.array(found["10-story shear, bilinear" if count else "8-story, 3-bay frame"])
        )
        row(
            f"{count} shear buildings" if count else "one frame",
            histories,
            f"{run.seconds:.1f}",
            *map(whole, theirs),
            f"{ours:.0%}",
            whole(size),
            f"{min(command.plain_write(size) for _ in range(ROUNDS)):.1f}",
        )


def main() -> None:
    with_avx2_alone()
    print(
        f"Processor: {binding.get_host_cpu_name()}. Python {platform.python_version()}, {platform.system()}."
    )
    parts = sys.argv[1:] or ["kernels", "commands", "others"]
    if "kernels" in parts or "commands" in parts:
        found = kernel_table()
    if "commands" in parts:
        command_table(found)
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
