"""Sparse products and LDLᵀ solutions on lanes. Every lane has its own matrix, with the same pattern.

Rows are short, so counting costs as much as the arithmetic. Each loop therefore takes an odd term first, and then two
at a time.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from idacluster.simd import Lanes, multiply_add, splat, step
from idacluster.simd.memory import Numbers, Rows, at_offset, mark, offsets, opaque, shifted, take_mark
from idacluster.solver.elimination import Elimination


class Combinations(NamedTuple):
    """A sparse matrix whose columns are rows of the workspace."""

    start: Numbers
    source: Numbers
    """As `offsets`."""
    factor: Numbers


def combinations(*terms: tuple[sparse.sparray, Numbers]) -> Combinations:
    """The sum of matrices, each with the workspace rows that its columns stand for."""
    parts = [(matrix.tocoo(), np.asarray(sources)) for matrix, sources in terms]
    row = np.concatenate([matrix.row for matrix, _ in parts])
    source = np.concatenate([sources[matrix.col] for matrix, sources in parts])
    factor = np.concatenate([matrix.data for matrix, _ in parts])
    order = np.argsort(row, kind="stable")
    start = np.searchsorted(row[order], np.arange(terms[0][0].shape[0] + 1))
    return Combinations(start.astype(np.int32), offsets(source[order]), factor[order].astype(float))


@step
def combine(matrix: Combinations, row: int, workspace: Rows, total: Lanes) -> Lanes:
    """Add one row of a sparse product to a total."""
    k, end = np.intp(matrix.start[row]), np.intp(matrix.start[row + 1])
    if (end - k) & 1:
        total, k = _add_term(matrix, k, workspace, total), k + 1
    while k < end:
        total = _add_term(matrix, k + 1, workspace, _add_term(matrix, k, workspace, total))
        k = opaque(k + 2)
    return total


@step
def _add_term(matrix: Combinations, k: Any, workspace: Rows, total: Lanes) -> Lanes:
    return multiply_add(matrix.factor[k], at_offset(workspace, matrix.source[k])[0], total)


@step
def factorize(
    plan: Elimination,
    matrix: Combinations,
    workspace: Rows,
    factor: Rows,
    scaled: Rows,
    pivots: Rows,
    marks: Rows,
) -> None:
    """Assemble and factorize without pivoting. The factor holds L, with 1/D in place of its diagonal.

    `matrix` has a row for each entry of the factor. `scaled` and `pivots` have a row for each degree of freedom: the
    one for the current row of L D, the other for D, which is kept. Only the marked columns are worked out again,
    and those that depend on them.
    """
    for column in range(plan.size):
        if not take_mark(marks, column):
            continue
        mark(marks, plan.parent[column], splat(0.0) == 0)
        pivot = plan.column_start[column]
        diagonal = combine(matrix, pivot, workspace, splat(0.0))
        k, end = np.intp(plan.product_start[pivot]), np.intp(plan.product_start[pivot + 1])
        while k < end:
            left, dof = at_offset(factor, plan.product_entry[k])[0], plan.product_dof[k]
            at_offset(scaled, dof)[0] = product = left * at_offset(pivots, dof)[0]
            diagonal = multiply_add(-left, product, diagonal)
            k = opaque(k + 1)
        at_offset(pivots, plan.entry_dof[pivot])[0] = diagonal
        factor[pivot] = inverse = 1 / diagonal
        entry, last = np.intp(pivot + 1), plan.column_start[column + 1]
        while entry < last:
            value = combine(matrix, int(entry), workspace, splat(0.0))
            k, end = end, np.intp(plan.product_start[entry + 1])
            factor[entry] = _less_products(plan, k, end, factor, scaled, value) * inverse
            entry = opaque(entry + 1)


@step
def _less_products(plan: Elimination, k: Any, end: Any, factor: Rows, by_dof: Rows, value: Lanes) -> Lanes:
    if (end - k) & 1:
        value, k = _less_product(plan, k, factor, by_dof, value), k + 1
    while k < end:
        value = _less_product(plan, k + 1, factor, by_dof, _less_product(plan, k, factor, by_dof, value))
        k = opaque(k + 2)
    return value


@step
def _less_product(plan: Elimination, k: Any, factor: Rows, by_dof: Rows, value: Lanes) -> Lanes:
    left = at_offset(factor, plan.product_entry[k])[0]
    return multiply_add(-left, at_offset(by_dof, plan.product_dof[k])[0], value)


@step
def solve(plan: Elimination, factor: Rows, values: Rows) -> None:
    """Turn loads into the solution. The first sweep sums along the rows of L, and the second down its columns."""
    for column in range(plan.size):
        pivot = np.intp(plan.column_start[column])
        k, end = np.intp(plan.product_start[pivot]), np.intp(plan.product_start[pivot + 1])
        if k < end:
            own = at_offset(values, plan.entry_dof[pivot])
            own[0] = _less_products(plan, k, end, factor, values, own[0])
    k = np.intp(plan.column_start[plan.size])
    for column in range(plan.size - 1, -1, -1):
        pivot = np.intp(plan.column_start[column])
        own = at_offset(values, plan.entry_dof[pivot])
        value, k = own[0] * factor[pivot], k - 1
        # The latest results come last, so that the sum need not wait for them.
        if (k - pivot) & 1:
            value, k = multiply_add(-factor[k], at_offset(values, plan.entry_dof[k])[0], value), k - 1
        while k > pivot:
            pair, dofs = shifted(factor, k - 1), shifted(plan.entry_dof, k - 1)
            value = multiply_add(-pair[1], at_offset(values, dofs[1])[0], value)
            value, k = multiply_add(-pair[0], at_offset(values, dofs[0])[0], value), opaque(k - 2)
        own[0] = value
