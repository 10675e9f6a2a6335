"""The buildings of the benchmark, as workflow tables."""

from pathlib import Path

import numpy as np

BILINEAR = {"law": "bilinear", "hardening": 0.03}
IMK = {
    "law": "imk-peak-oriented",
    "plastic": 0.03,
    "post_cap": 0.2,
    "cap_ratio": 1.2,
    "residual": 0.2,
    "ultimate": 0.3,
    "energy": 2.0,
}
SHARED = {"name": "case", "hysteresis": BILINEAR, "damping": {"ratio": 0.05}, "p_delta": False}

WIDELY_SHAKEN = "widely shaken"
"""The name of a script's building that takes the records of a frame. The two shortest have the longest time step."""

SECONDS = 4.0
"""Each timing is repeated for this long and its best pass counts, since other work on the machine only slows it."""

LEVELS = [round(0.025 * level, 3) for level in range(1, 33)]
"""PGA in g: from elastic to strongly nonlinear."""


def sdof() -> dict:
    """Without hardening, which is the only law of the `sdof` package."""
    return {
        **SHARED,
        "type": "sdof",
        "period": 1.0,
        "strength_ratio": 0.15,
        "height": 20.0,
        "hysteresis": {"law": "bilinear", "hardening": 0.0},
    }


def shear(law: dict = BILINEAR, stiffer: float = 1.0) -> dict:
    shape = [1 - 0.065 * story for story in range(10)]
    return {
        **SHARED,
        "type": "shear",
        "stories": 10,
        "height": 3.4,
        "mass": 400.0,
        "stiffness": [7e5 * stiffer * share for share in shape],
        "strength": [1.1e4 * share for share in shape],
        "hysteresis": law,
        "p_delta": True,
    }


def shear_buildings(count: int) -> list[dict]:
    return [shear(stiffer=factor) for factor in np.linspace(0.8, 1.2, count).tolist()]


def frame(stories: int = 8) -> dict:
    size = stories / 8
    return {
        **SHARED,
        "type": "frame",
        "stories": stories,
        "height": 3.6,
        "mass": 120.0,
        "bays": [6.0, 6.0, 6.0],
        "columns": {"ei": 3e5 * size, "ea": 6e6 * size**2, "yield_moment": 1500.0 * size},
        "beams": {"ei": 2e5 * size, "yield_moment": 700.0 * size},
        "p_delta": True,
    }


def wall() -> dict:
    return {
        **SHARED,
        "type": "wall",
        "model": "fiber",
        "stories": 6,
        "height": 3.0,
        "mass": 70.0,
        "length": 5.0,
        "thickness": 0.35,
        "web_ratio": 0.005,
        "boundary": {"length": 0.75, "ratio": 0.025},
        "concrete": {"strength": 30.0, "modulus": 30000.0, "tensile_strength": 0},
        "steel": {"yield_stress": 400.0},
        "axial_load": 300.0,
        "elements": [2, 2, 1, 1, 1, 1],
        "fibers": 12,
    }


def script(name: str, **keys: object) -> dict:
    path = Path(__file__).parent / "scripts" / name
    return {"name": "case", "type": "opensees", "script": str(path), "solver": "native", **keys}


KERNELS = {
    "SDOF, bilinear": sdof,
    "10-story shear, bilinear": shear,
    "10-story shear, IMK": lambda: shear(IMK),
    "8-story, 3-bay frame": frame,
    "fiber wall": wall,
    "script: hinged frame with panel zones": lambda: script(
        "hinged_frame.py", length_unit="in", force_unit="kip"
    ),
    "script: force-based fiber frame": lambda: script("fiber_frame.py"),
    "the same, under every fourth record": lambda: script("fiber_frame.py") | {"name": WIDELY_SHAKEN},
    "the same, its core meshed four across": lambda: script("fiber_frame.py", parameters={"across": 4}),
}
