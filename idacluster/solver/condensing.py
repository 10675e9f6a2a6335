"""Removing the degrees of freedom that cost time and carry nothing.

Links that a model's author meant to be rigid are made so, which is all but exact. Then what is linear and without
mass is condensed, which is exact.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from idacluster.buildings.matrices import tidy
from idacluster.buildings.system import System
from idacluster.solver.links import with_rigid_links


def condensed(system: System) -> System:
    """`system` has no `leaning` left, and its degrees of freedom are in m and rad, or of like size."""
    return _without_linear_dofs(with_rigid_links(system))


def _without_linear_dofs(system: System) -> System:
    """Those without mass or springs follow the others statically, if their damping is in proportion to stiffness."""
    stiffness = tidy(system.stiffness)
    free = system.mass.diagonal() == 0
    free[system.floors.indices] = False
    free[system.deformation[[channel for each in system.springs for channel in each.channels]].indices] = (
        False
    )
    for damping in (system.viscous, system.damped_elastic):
        free &= _in_proportion(system.on_dofs(damping), stiffness)
    candidates = np.flatnonzero(free)
    count, cluster = connected_components(stiffness[candidates][:, candidates], directed=False)
    size = len(free)
    basis, kept = sparse.eye_array(size, format="lil"), np.ones(size, bool)
    for inner in (candidates[cluster == number] for number in range(count)):
        rows = stiffness[inner]
        outer = np.setdiff1d(rows.indices, inner)
        if len(outer) ** 2 <= 3 * rows.nnz:  # else it would couple more than it saves
            basis[np.ix_(inner, outer)] = -np.linalg.solve(rows[:, inner].toarray(), rows[:, outer].toarray())
            kept[inner] = False
    return system.restricted(basis.tocsr()[:, kept], np.flatnonzero(kept))


def _in_proportion(damping: sparse.csr_array, stiffness: sparse.csr_array) -> NDArray[np.bool_]:
    """Row by row."""
    diagonal = stiffness.diagonal()
    factor = damping.diagonal() / np.where(diagonal > 0, diagonal, np.inf)
    return (diagonal > 0) & (
        abs(damping - stiffness * factor[:, None]).sum(axis=1) <= 1e-9 * abs(damping).sum(axis=1)
    )
