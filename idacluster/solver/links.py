"""Links that a model's author meant to be rigid. A link is a group of elastic channels that act on no others.

Degrees of freedom are in m and rad, or of like size.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from idacluster.buildings.system import System
from idacluster.solver.constraints import constrained
from idacluster.solver.equations import equations_of
from idacluster.solver.factors import stable_factors
from idacluster.solver.modal import swaying_modes, vibrations
from idacluster.units import Floats

STIFF = 200.0
"""A link is at least this many times as stiff as a story."""
MOST_ENERGY = 0.002
"""The share of the strain energy of any low mode that all links together may hold. Periods change by half of it."""
MOST_SETTLEMENT = 1e-4
"""Under gravity, a link deforms by less than this, in m or rad."""

_SOUND_PIVOT = 1e-10
"""Over the diagonal. With smaller ones, rounding leaves a solution fewer than six digits."""
_TEMPERED = 1e8
"""The stiffness that is tried first for a link that is softened, over the building's mass, in 1/s²."""
_TEMPERED_SHARE = 1e-3
"""Of `MOST_ENERGY` and `MOST_SETTLEMENT`, that one tempered link may take."""


class _Modes(NamedTuple):
    periods: Floats
    """First of those that sway."""
    shapes: Floats
    settled: Floats
    """The displacements under gravity, if all stayed elastic."""


class _Links:
    def __init__(self, system: System) -> None:
        count, self.link = connected_components(system.elastic, directed=False)
        """Of each channel."""
        ones, channels = np.ones(len(self.link)), np.arange(len(self.link))
        self._summing = sparse.csr_array((ones, (self.link, channels)), (count, len(channels)))
        self.reach = abs(system.deformation).max(axis=1).toarray().ravel()
        self.stiffness = (2 * system.elastic.diagonal() - abs(system.elastic).sum(axis=1)) * self.reach**2
        """By channel: Gershgorin's bound on that of a link's softest way to deform."""
        for each in system.springs:
            self.stiffness[each.channels] = -np.inf

    def wholly(self, fit: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """For each link, whether all its channels are fit, or cannot deform."""
        return self._summing @ ~(fit | ((self.reach == 0) & (self.stiffness == 0))) == 0

    def shares(self, system: System, modes: _Modes) -> Floats:
        """Of the strain energy, by link and mode."""
        strains = system.deformation @ modes.shapes.T * (modes.periods / (2 * np.pi))
        return self._summing @ (strains * (system.elastic @ strains))

    def settle_less(self, system: System, modes: _Modes, limit: float) -> NDArray[np.bool_]:
        return abs(system.deformation @ modes.settled) <= limit * self.reach


def with_rigid_links(system: System) -> System:
    if not (modes := _low_modes(system)):
        return system
    links, periods, deformation = _Links(system), modes.periods, system.deformation
    story = (2 * np.pi / periods[0]) ** 2 * system.masses.sum() * len(system.masses)
    fit = (links.stiffness >= STIFF * story) & links.settle_less(system, modes, MOST_SETTLEMENT)
    candidates, shares = np.flatnonzero(links.wholly(fit)), links.shares(system, modes)
    candidates = candidates[np.argsort(shares[candidates].max(axis=1), kind="stable")]
    rigid = candidates[np.cumsum(shares[candidates], axis=0).max(axis=1) <= MOST_ENERGY]
    rows = np.flatnonzero(np.isin(links.link, rigid) & (links.reach > 0))
    if not len(rows):
        return system
    stiffened, _ = constrained(
        system, deformation[rows[np.argsort(np.diff(deformation.indptr)[rows], kind="stable")]]
    )
    after = _low_modes(stiffened)
    same = (
        after and len(after[0]) == len(periods) and np.allclose(after[0], periods, rtol=MOST_ENERGY, atol=0)
    )
    return stiffened if same else system


def tempered(system: System) -> System:
    """Where links are so stiff that the rest is lost in rounding, they are softened, but stay as good as rigid.

    Unlike constraints, they still tell their forces, which P-Δ and a script's questions need.
    """
    links, most = _Links(system), _TEMPERED * system.swaying_mass.sum()
    least = np.full(links.link.max(initial=0) + 1, np.inf)
    np.minimum.at(least, links.link[links.reach > 0], links.stiffness[links.reach > 0])
    least[np.isinf(least)] = 0
    if not 0 < most < least.max() or _is_sound(system):
        return system
    kept = most / np.maximum(least, most)
    while kept.min() < 1 and (modes := _low_modes(softer := _scaled(system, kept[links.link]))):
        idle = links.shares(softer, modes).max(axis=1) <= _TEMPERED_SHARE * MOST_ENERGY
        idle &= links.wholly(links.settle_less(softer, modes, _TEMPERED_SHARE * MOST_SETTLEMENT))
        if idle[kept < 1].all():
            return softer
        kept = np.where(idle, kept, np.minimum(30 * kept, 1))
    return system


def _scaled(system: System, shares: Floats) -> System:
    """With these shares of each channel's stiffness and damping."""
    roots = sparse.diags_array(np.sqrt(shares))
    matrices: dict[str, Any] = {
        name: sparse.csr_array(roots @ getattr(system, name) @ roots)
        for name in ("elastic", "damped_elastic", "viscous")
    }
    return replace(system, **matrices)


def _is_sound(system: System) -> bool:
    equations = equations_of(system, p_delta=False, foundation=None)
    return stable_factors(equations.tangent(equations.springs.stiffness), _SOUND_PIVOT) is not None


def _low_modes(system: System) -> _Modes | None:
    equations = equations_of(system, p_delta=False, foundation=None)
    if not (factors := stable_factors(equations.tangent(equations.springs.initial_tangent))):
        return None
    swaying, lowest = swaying_modes(equations, factors), vibrations(equations, factors, 3)
    periods, shapes = (np.concatenate([first[:3], then]) for first, then in zip(swaying, lowest, strict=True))
    return _Modes(
        periods, shapes @ equations.relative.T, equations.relative @ factors.solve(equations.gravity)
    )
