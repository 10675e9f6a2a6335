"""The stiffness and strength of oscillators and shear buildings: just what the code asks for."""

import math
from collections.abc import Collection
from typing import Any

import numpy as np

from idacluster.buildings.building import from_the_top
from idacluster.buildings.sdof import Sdof
from idacluster.buildings.shear import Shear
from idacluster.design.forces import Forces
from idacluster.design.lateral import Lateral
from idacluster.motions import DesignSpectrum
from idacluster.units import GRAVITY, Floats

KEYS = {"sdof": ("period", "strength_ratio"), "shear": ("stiffness", "strength")}
"""Those that can be sized, by the type of building."""

_MOST_ROUNDS = 500
_DIGITS = 6
"""Sizes are rounded to so many, so that designs that come out alike are alike on every machine."""
_ROOM_TO_ROUND = 1.00005


def size_springs(
    building: Sdof | Shear, keys: Collection[str], spectrum: DesignSpectrum | None
) -> dict[str, Any]:
    """The values of these keys."""
    assert building.design
    system, (stiffness_key, strength_key) = building.system(), KEYS[building.type]

    def forces_on(stiffness: Floats) -> Forces:
        assert building.design
        below = np.tri(len(stiffness))
        lateral = Lateral.of_flexibility(
            system.heights,
            system.masses,
            system.weights,
            below / stiffness @ below.T,
            p_delta=building.p_delta,
        )
        return Forces.on(lateral, building.design, spectrum)

    if stiffness_key in keys:
        # The period sets the forces and they set the stiffness: soften a rigid building until they agree.
        stiffness = 1e4 * from_the_top(system.weights) / system.heights
        for _ in range(_MOST_ROUNDS):
            forces, before = forces_on(stiffness), stiffness
            stiffness = np.maximum(stiffness * forces.excess, stiffness / 2)
            if np.allclose(stiffness, before, rtol=1e-11, atol=0):
                break
        stiffness = stiffness * _ROOM_TO_ROUND
        while (excess := (forces := forces_on(stiffness)).excess).max() > 1:  # where the code's forces jump
            stiffness = stiffness * np.maximum(excess, 1) * _ROOM_TO_ROUND
    else:
        stiffness, forces = np.ones(1), Forces.on(Lateral.of_system(building), building.design, spectrum)
    strength = (
        (building.design.overstrength or 1) * building.design.redundancy * forces.p_delta * forces.story_shear
    )
    sizes: dict[str, Any] = {
        "period": _rounded(2 * math.pi * math.sqrt(system.masses[0] / stiffness[0])),
        "strength_ratio": _rounded(strength[0] / (GRAVITY * system.masses[0])),
        "stiffness": list(map(_rounded, stiffness)),
        "strength": list(map(_rounded, strength)),
    }
    return {key: sizes[key] for key in (stiffness_key, strength_key) if key in keys}


def _rounded(value: float) -> float:
    return float(f"{value:.{_DIGITS}g}")
