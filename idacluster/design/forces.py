"""Equivalent lateral forces on a building, and its drifts and stability under them."""

from typing import NamedTuple, Self

import numpy as np

from idacluster.buildings.basis import DesignBasis
from idacluster.buildings.building import from_the_top
from idacluster.design.codes import Loading, Provisions, provisions
from idacluster.design.lateral import Lateral
from idacluster.motions import DesignSpectrum
from idacluster.units import GRAVITY, Floats

_NEGLIGIBLE_STABILITY = 0.1
"""All three codes leave P-Δ out up to this θ, and above it multiply by 1/(1 − θ)."""


class Forces(NamedTuple):
    provisions: Provisions
    floor_force: Floats
    """For strength, before the redundancy factor."""
    drift_force: Floats
    """The floor forces under which drifts are taken."""
    elastic_drift: Floats
    """Under `drift_force`, without P-Δ."""
    stability: Floats
    """θ, as the code defines it."""

    @classmethod
    def on(cls, lateral: Lateral, basis: DesignBasis, spectrum: DesignSpectrum | None) -> Self:
        code = provisions(spectrum, basis, lateral.heights.sum(), len(lateral.heights), lateral.period)
        drift_force = floor_forces(code.drift, lateral)
        drift = abs(lateral.drifts(drift_force))
        share = from_the_top(lateral.weights) * drift / from_the_top(drift_force)
        amplified = 1 + share if lateral.second_order else 1
        stability = code.stability_factor * share / amplified
        return cls(code, floor_forces(code.strength, lateral), drift_force, drift / amplified, stability)

    def stiffened(self, drifts: Floats) -> Self:
        """The same forces on a building whose elastic drifts are these instead."""
        return self._replace(elastic_drift=drifts, stability=self.stability * drifts / self.elastic_drift)

    @property
    def base_shear(self) -> float:
        return float(self.floor_force.sum())

    @property
    def story_shear(self) -> Floats:
        return from_the_top(self.floor_force)

    @property
    def second_order(self) -> Floats:
        """1/(1 − θ). It stops growing where θ is twice what any code allows."""
        return 1 / (1 - np.minimum(self.stability, 0.5))

    @property
    def p_delta(self) -> Floats:
        """What the code multiplies the drifts and forces of each story by."""
        return np.where(self.stability > _NEGLIGIBLE_STABILITY * (1 + 1e-9), self.second_order, 1.0)

    @property
    def drift(self) -> Floats:
        return self.provisions.amplification * self.p_delta * self.elastic_drift

    @property
    def drift_ratio(self) -> Floats:
        return self.drift / self.provisions.drift_limit

    @property
    def stability_ratio(self) -> Floats:
        return self.stability / self.provisions.stability_limit

    @property
    def excess(self) -> Floats:
        """How many times as stiff each story must be to meet the limits on both drift and stability."""
        code, per_drift = self.provisions, self.stability / self.elastic_drift
        plain = code.drift_limit / code.amplification
        amplified = np.maximum(plain / (1 + plain * per_drift), _NEGLIGIBLE_STABILITY / per_drift)
        return self.elastic_drift / np.minimum(np.minimum(plain, amplified), code.stability_limit / per_drift)


def floor_forces(loading: Loading, lateral: Lateral) -> Floats:
    """F = V·w·hᵏ / Σ w·hᵏ, where the seismic weight w is g times the mass."""
    shares = lateral.masses * np.cumsum(lateral.heights) ** loading.exponent
    return loading.coefficient * GRAVITY * lateral.masses.sum() * shares / shares.sum()
