"""What the benchmarks share: their tables, and the processor that they compile for."""

import os
import platform
import subprocess
import sys

AVX2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+fma"}


def with_avx2_alone() -> None:
    """On x86, run this program again in its place, compiled for AVX2 whatever more the processor has."""
    if platform.machine().lower() in ("x86_64", "amd64") and "NUMBA_CPU_NAME" not in os.environ:
        sys.exit(subprocess.call([sys.executable, *sys.argv], env={**os.environ, **AVX2}))


def table(*headings: str) -> None:
    print(f"\n| {' | '.join(headings)} |\n|{'---|' * len(headings)}")


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)
