"""Ductility, dissipated energy and the Park–Ang index, from what each spring went through.

Park and Ang (1985):         DI = δ_m / δ_u + β E / (F_y δ_u)
Kunnath et al. (1992), hinges: DI = (θ_m − θ_r) / (θ_u − θ_r) + β E / (M_y θ_u), with θ_r the yield rotation

A story's index is that of its springs weighted by their dissipated energy, and the building's that of the stories
weighted likewise. What has dissipated nothing has an index of 0.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from idacluster.buildings.building import Damage
from idacluster.solver.springs import SpringTable
from idacluster.units import Floats


class SpringDemands(NamedTuple):
    """By analysis and spring."""

    forward: Floats
    backward: Floats
    work: Floats
    final_force: Floats
    initial_force: Floats
    pooling: sparse.csr_array
    """Adds up the energies of fibers whose work is known only in sum."""


def story_damage(
    demands: SpringDemands, springs: SpringTable, stories: int, damage: Damage
) -> dict[str, Floats]:
    yields = np.isfinite(springs.yielding.min(axis=1))
    recoverable = (demands.final_force**2 - demands.initial_force**2) / (2 * springs.stiffness)
    energy = (demands.work - springs.size * recoverable) @ demands.pooling
    # Rounding, in a spring that stayed elastic.
    energy[energy < 1e-6 * springs.size * springs.strength**2 / springs.stiffness] = 0
    ductility = ductility_of(springs, demands.forward, demands.backward)
    index = _park_ang(
        np.maximum(demands.forward, demands.backward)[:, yields], energy[:, yields], springs, yields, damage
    )

    shape = len(energy), stories
    story_ductility, story_energy = np.full(shape, np.nan), np.zeros(shape)
    weights, weighted = np.zeros(shape), np.zeros(shape)
    for story in np.unique(springs.story):
        here = springs.story == story
        story_energy[:, story] = _total(energy[:, here])
        if (here & yields).any():
            story_ductility[:, story] = ductility[:, here & yields].max(axis=1)
            weights[:, story] = _total(energy[:, here & yields])
            weighted[:, story] = _total(index[:, here[yields]] * energy[:, here & yields])
    return {
        "story_ductility": story_ductility,
        "story_dissipated_energy": story_energy,
        "story_park_ang": weighted / np.maximum(weights, 1e-300),
        "dissipated_energy": story_energy.sum(axis=1),
        "park_ang": weighted.sum(axis=1) / np.maximum(weights.sum(axis=1), 1e-300),
    }


def undamaged(analyses: int, stories: int) -> dict[str, Floats]:
    """In place of `story_damage`, where nothing can yield."""
    none = np.zeros((analyses, stories))
    return {
        "story_ductility": none + np.nan,
        **dict.fromkeys(("story_dissipated_energy", "story_park_ang"), none),
        **dict.fromkeys(("dissipated_energy", "park_ang"), none[:, 0]),
    }


def _total(values: Floats) -> Floats:
    """Row by row. NumPy's order of adding depends on the layout in memory, and that on the number of rows."""
    return np.ascontiguousarray(values).sum(axis=1)


def ductility_of(springs: SpringTable, forward: Floats, backward: Floats) -> Floats:
    """A hinge's plastic rotation is measured against the yield rotation of its whole member."""
    ratio = springs.yield_ratio(forward, backward)
    return np.where(ratio > 1, 1 + (ratio - 1) / (1 + springs.series), ratio)


def _park_ang(
    peak: Floats, energy: Floats, springs: SpringTable, yields: NDArray[np.bool], damage: Damage
) -> Floats:
    """NaN for a spring whose capacity is unknown, or no greater than what it recovers."""
    at_yield, series = springs.yielding[yields].min(axis=1), springs.series[yields]
    ultimate = np.full(len(series), damage.ultimate) if damage.ultimate else springs.ultimate[yields]
    if damage.ultimate_ductility:
        ultimate = at_yield * (1 + (damage.ultimate_ductility - 1) * (1 + series))
    recovered = np.where(series > 0, at_yield, 0.0)
    ultimate = np.where(ultimate > recovered, ultimate, np.nan)
    return np.maximum(peak - recovered, 0) / (ultimate - recovered) + damage.beta * energy / (
        (springs.size * springs.strength)[yields] * ultimate
    )
