"""Factors of a stiffness matrix, for the analyses that are made in Python."""

from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.linalg import SuperLU, splu

from idacluster.units import Floats

_MOST_DENSE = 80
"""Up to this size, SciPy's sparse matrices spend more time on checking their operands than on arithmetic."""
_LEAST_PIVOT = 1e-13
"""Over the diagonal. Below it, a pivot is what rounding has left of none."""


class Factors(Protocol):
    def solve(self, loads: Floats, /) -> Floats: ...


class _Cholesky(NamedTuple):
    upper: Floats

    def solve(self, loads: Floats) -> Floats:
        return lapack.dpotrs(self.upper, loads)[0]


def stable_factors(
    stiffness: sparse.csr_array | sparse.csc_array, least_pivot: float = _LEAST_PIVOT
) -> Factors | None:
    """None unless the matrix is positive definite."""
    if stiffness.shape[0] <= _MOST_DENSE:
        dense = stiffness.toarray()
        upper, failed = lapack.dpotrf(dense)
        return (
            _Cholesky(upper)
            if not failed and np.all(upper.diagonal() ** 2 > least_pivot * dense.diagonal())
            else None
        )
    diagonal = stiffness.diagonal()
    if not np.all(diagonal > 0):
        return None
    try:
        factors = splu(stiffness.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0)
    except RuntimeError:
        return None
    pivots = factors.U.diagonal()[factors.perm_c]
    symmetric = np.array_equal(factors.perm_r, factors.perm_c)
    return factors if symmetric and np.all(pivots > least_pivot * diagonal) else None


def work_of(factors: Factors) -> int:
    """About how many products it took to find them. Those of a dense matrix are too few to count."""
    if not isinstance(factors, SuperLU):
        return 0
    return int(np.sum(np.diff(factors.L.indptr).astype(np.int64) ** 2)) // 2


def for_products(matrix: sparse.sparray) -> Any:
    """The form in which a matrix multiplies vectors fastest."""
    return matrix.toarray() if np.prod(matrix.shape) <= 2 * _MOST_DENSE**2 else sparse.csr_array(matrix)
