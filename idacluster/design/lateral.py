"""All that design by lateral forces needs to know of a building of any type."""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np

from idacluster.buildings import Building, NativeBuilding
from idacluster.buildings.building import from_the_top
from idacluster.buildings.flexibility import floor_flexibility, largest_flexibility
from idacluster.buildings.imported.pushover import ImportedPushover
from idacluster.ida import Properties, modal_properties, prepare
from idacluster.units import GRAVITY, Floats


class Lateral(NamedTuple):
    heights: Floats
    masses: Floats
    weights: Floats
    """The gravity load on each floor."""
    period: float
    """T1, with P-Δ if the model has it."""
    flexibility: Floats
    """Of the floors, in m/kN."""
    second_order: bool = False
    """Whether P-Δ is in the flexibility."""

    @classmethod
    def of_flexibility(
        cls, heights: Floats, masses: Floats, weights: Floats, flexibility: Floats, *, p_delta: bool
    ) -> Self:
        """From a first-order flexibility. A building that P-Δ would topple keeps its first-order period."""
        swaying = flexibility
        if p_delta:
            drifts = np.diff(np.eye(len(heights)), axis=0, prepend=0)
            geometric = drifts.T @ ((from_the_top(weights) / heights)[:, None] * drifts)
            stiffness = np.linalg.inv(flexibility) - geometric
            swaying = np.linalg.inv(stiffness) if np.linalg.eigvalsh(stiffness)[0] > 0 else flexibility
        period = 2 * np.pi * largest_flexibility(swaying, masses) ** 0.5
        return cls(heights, masses, weights, period, flexibility)

    @staticmethod
    def of_system(building: NativeBuilding) -> "Lateral":
        """On a fixed base."""
        return _of_system(_Model(building.key(), building))

    @classmethod
    def of(cls, building: Building, properties: Properties | None = None) -> "Lateral":
        if isinstance(building, NativeBuilding) and not isinstance(building, ImportedPushover):
            return cls.of_system(building)
        properties = properties or modal_properties(prepare(building))
        if isinstance(building, ImportedPushover):  # it deflects in one shape, whatever the forces
            heights, masses = building.profile(building.height), building.profile(building.mass)
            flexibility = (
                np.outer(building.shape(), np.ones(len(masses))) / building.curve.outline().stiffness
            )
            return cls(heights, masses, GRAVITY * masses, properties.period, flexibility, building.p_delta)
        # A script is known by its modes, which have P-Δ in them as far as the script has.
        masses, modes = properties.masses, properties.modes
        modal_stiffness = modes.shapes**2 @ masses * (2 * np.pi / modes.periods) ** 2
        flexibility = modes.shapes.T @ (modes.shapes / modal_stiffness[:, None])
        weights = properties.weight * masses / masses.sum()
        return cls(properties.heights, masses, weights, properties.period, flexibility, second_order=True)

    def drifts(self, floor_forces: Floats) -> Floats:
        return np.diff(self.flexibility @ floor_forces, prepend=0) / self.heights


@dataclass(frozen=True)
class _Model:
    key: str
    building: NativeBuilding = field(compare=False)


@lru_cache(maxsize=256)
def _of_system(model: _Model) -> Lateral:
    """Kept, since the designs of a sweep pass through the same sections, and a frame is slow to assemble."""
    system, p_delta = model.building.system(), model.building.p_delta
    weights = system.weights if system.leaning_weights is None else system.leaning_weights
    return Lateral.of_flexibility(
        system.heights, system.masses, weights, floor_flexibility(system), p_delta=p_delta
    )
