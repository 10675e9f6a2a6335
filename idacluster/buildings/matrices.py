"""Small things to do with sparse matrices."""

import functools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from idacluster.units import Floats


class Products(NamedTuple):
    """The terms of some outer products: which product, row, column and factor."""

    which: NDArray[np.int64]
    row: NDArray[np.int64]
    column: NDArray[np.int64]
    factor: Floats


def outer_products(left: sparse.csr_array, right: sparse.csr_array) -> Products:
    """Of each row of one matrix with the same row of another."""
    which = np.repeat(np.arange(left.shape[0]), np.diff(left.indptr))
    partners = np.diff(right.indptr)[which]
    first = np.repeat(np.arange(left.nnz), partners)
    second = (
        right.indptr[which[first]]
        + np.arange(len(first))
        - np.repeat(np.cumsum(partners) - partners, partners)
    )
    row, column = left.indices[first].astype(np.int64), right.indices[second].astype(np.int64)
    return Products(which[first], row, column, left.data[first] * right.data[second])


def tidy(matrix: sparse.sparray) -> sparse.csr_array:
    """Drop what rounding has left of terms that cancel, since every entry costs time in every step."""
    matrix = sparse.csr_array(matrix, copy=True)
    matrix.sum_duplicates()
    row = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
    largest = np.zeros(matrix.shape[0])
    np.maximum.at(largest, row, abs(matrix.data))
    matrix.data[abs(matrix.data) < 1e-14 * largest[row]] = 0
    matrix.eliminate_zeros()
    return matrix


def product(left: sparse.sparray, right: sparse.sparray) -> sparse.csr_array:
    """left · right, without the entries whose terms cancel to within rounding."""
    exact = sparse.csr_array(left @ right)
    kept = sparse.csr_array(exact * (abs(exact) > 1e-11 * (abs(left) @ abs(right))))
    kept.eliminate_zeros()
    return kept


def normalized(matrix: sparse.csr_array) -> tuple[Floats, sparse.csr_array]:
    """The size of each row's largest entry, and the rows over it. What only rounding keeps from ±1 becomes so."""
    row = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
    largest = np.zeros(matrix.shape[0])
    np.maximum.at(largest, row, abs(matrix.data))
    largest[largest == 0] = 1
    shares = matrix.data / largest[row]
    shares = np.where(abs(shares) > 1 - 1e-14, np.sign(shares), shares)
    return largest, sparse.csr_array((shares, matrix.indices, matrix.indptr), matrix.shape)


def local_null_space(matrix: Floats) -> Floats:
    """A basis as columns, each made of one column of the matrix and as few of the next ones as cancel it.

    So neighbors alone are coupled by it.
    """
    return _local_null_space(matrix.tobytes(), matrix.shape)


@functools.lru_cache(maxsize=256)
def _local_null_space(data: bytes, shape: tuple[int, ...]) -> Floats:
    matrix, vectors = np.frombuffer(data).reshape(shape), []

    def factors_for(column: int, others: list[int]) -> NDArray[np.floating] | None:
        """The factors of the others that give a column, if any do."""
        factors = np.linalg.lstsq(matrix[:, others], matrix[:, column])[0]
        rest = matrix[:, column] - matrix[:, others] @ factors
        return factors if np.linalg.norm(rest) <= 1e-11 * np.linalg.norm(matrix[:, column]) else None

    for first in range(shape[1]):
        others: list[int] = []
        following = (each for each in range(first + 1, shape[1]) if factors_for(each, others) is None)
        while (factors := factors_for(first, others)) is None and (other := next(following, None)):
            others.append(other)
        if factors is not None:
            vector = np.zeros(shape[1])
            vector[[first, *others]] = 1, *-factors
            vector /= abs(vector).max()
            vectors.append(np.where(abs(vector) < 1e-13, 0, vector))
    return np.reshape(vectors, (-1, shape[1])).T
