"""The springs' deformations and the linear stiffness, factored so that a step reads few numbers."""

import itertools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from idacluster.buildings.matrices import normalized, tidy
from idacluster.solver.equations import Equations
from idacluster.units import Floats


class Strokes(NamedTuple):
    """Of the springs of `Bundles`. K is `stiffness` + Bᵀ diag(`beside`) B."""

    deformation: sparse.csr_array
    """B."""
    scale: Floats
    unit: sparse.csr_array
    """B over that. For a story or a hinge, its entries are ±1."""
    beside: Floats
    """The linear stiffness that acts beside each spring, as P-Δ does in a shear building. Empty if it saves nothing."""
    stiffness: sparse.csr_array
    true_to_dofs: NDArray[np.bool_]
    """Whether each one's deformation is B u, without an offset."""

    def of_springs(self, matrix: sparse.csr_array) -> NDArray[np.int64]:
        """For each row of a matrix like B, a spring whose deformation it gives; −1 if there is none."""
        springs = {
            row: spring for spring, row in enumerate(_rows(self.deformation)) if self.true_to_dofs[spring]
        }
        return np.array([springs.get(row, -1) for row in _rows(matrix)])


def strokes_of(equations: Equations) -> Strokes:
    bundles = equations.bundles
    deformation = tidy(bundles.deformation @ equations.channels)
    true_to_dofs = np.append(
        equations.springs.offset[: bundles.plain] == 0, np.zeros(len(bundles.partner), bool)
    )
    beside, rest = _split(equations.stiffness, deformation, true_to_dofs)
    if rest.nnz + len(beside) > equations.stiffness.nnz:
        beside, rest = np.empty(0), equations.stiffness
    return Strokes(deformation, *normalized(deformation), beside, rest, true_to_dofs)


def _split(
    stiffness: sparse.csr_array, deformation: sparse.csr_array, fit: NDArray[np.bool_]
) -> tuple[Floats, sparse.csr_array]:
    """A spring between two degrees of freedom takes their coupling. Then one on a single one takes what is left."""
    entries = stiffness.tocoo()
    left = dict(
        zip(zip(*(each.tolist() for each in entries.coords), strict=True), entries.data.tolist(), strict=True)
    )
    whole, beside, lengths = dict(left), np.zeros(len(fit)), np.diff(deformation.indptr)
    for spring in [*np.flatnonzero(fit & (lengths == 2)), *np.flatnonzero(fit & (lengths == 1))]:
        span = slice(*deformation.indptr[spring : spring + 2])
        terms = list(zip(deformation.indices[span].tolist(), deformation.data[span].tolist(), strict=True))
        (first, one), (last, other) = terms[0], terms[-1]
        beside[spring] = taken = left.get((first, last), 0.0) / (one * other)
        for (row, factor), (column, partner) in itertools.product(terms, terms):
            rest = left.pop((row, column), 0.0) - taken * factor * partner
            if abs(rest) > 1e-13 * abs(whole.get((row, column), 0.0)):
                left[row, column] = rest
    places = np.array(list(left), int).reshape(-1, 2).T
    return beside, sparse.csr_array((list(left.values()), tuple(places)), stiffness.shape)


def _rows(matrix: sparse.csr_array) -> list[tuple[tuple[int, str], ...]]:
    """Each as a key that rounding seldom changes."""
    terms = [
        (column, f"{value:.13e}")
        for column, value in zip(matrix.indices.tolist(), matrix.data.tolist(), strict=True)
    ]
    return [tuple(sorted(terms[start:end])) for start, end in itertools.pairwise(matrix.indptr.tolist())]
