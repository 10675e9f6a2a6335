"""Sparse products and LDLᵀ solutions on lanes. Every lane has its own matrix, with the same pattern.

Rows are short, so counting costs as much as the arithmetic. The loops therefore take several terms, or several
entries, at a time.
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
            if plan.together[entry] == 3:
                entry = _find_entries(plan, matrix, (workspace, factor, scaled), entry, inverse, 3)
            elif plan.together[entry] == 2:
                entry = _find_entries(plan, matrix, (workspace, factor, scaled), entry, inverse, 2)
            else:
                entry = _find_entries(plan, matrix, (workspace, factor, scaled), entry, inverse, 1)


@step
def _find_entries(
    plan: Elimination,
    matrix: Combinations,
    rows: tuple[Rows, Rows, Rows],
    entry: Any,
    inverse: Lanes,
    count: int,
) -> Any:
    """Those that go `together`. Gives the next."""
    (workspace, factor, scaled), zero = rows, splat(0.0)
    first = combine(matrix, int(entry), workspace, zero)
    second = combine(matrix, int(entry + 1), workspace, zero) if count > 1 else zero
    third = combine(matrix, int(entry + 2), workspace, zero) if count > 2 else zero
    k, end = np.intp(plan.product_start[entry]), np.intp(plan.product_start[entry + 1])
    while k < end:
        left, right = at_offset(factor, plan.product_entry[k]), at_offset(scaled, plan.product_dof[k])[0]
        first, k = multiply_add(-left[0], right, first), opaque(k + 1)
        if count > 1:
            second = multiply_add(-left[1], right, second)
        if count > 2:
            third = multiply_add(-left[2], right, third)
    factor[entry] = first * inverse
    if count > 1:
        factor[entry + 1] = second * inverse
    if count > 2:
        factor[entry + 2] = third * inverse
    return opaque(entry + count)


@step
def solve(plan: Elimination, factor: Rows, values: Rows) -> None:
    """Turn loads into the solution. Both sweeps go by the columns of L, and so read it in order."""
    end = np.intp(0)
    for column in range(plan.size):
        pivot, end = end, np.intp(plan.column_start[column + 1])
        entries, dofs, count = shifted(factor, pivot), shifted(plan.entry_dof, pivot), end - pivot - 1
        own = at_offset(values, dofs[0])
        load = own[0]
        own[0] = load * entries[0]
        while count >= 4:
            for i in range(1, 5):
                _take_from(values, dofs[i], entries[i], load)
            entries, dofs, count = shifted(entries, 4), shifted(dofs, 4), opaque(count - 4)
        if count > 0:
            _take_from(values, dofs[1], entries[1], load)
            if count > 1:
                _take_from(values, dofs[2], entries[2], load)
                if count > 2:
                    _take_from(values, dofs[3], entries[3], load)
    for column in range(plan.size - 1, -1, -1):
        pivot = np.intp(plan.column_start[column])
        own, count = at_offset(values, plan.entry_dof[pivot]), end - pivot - 1
        value, end = own[0], pivot
        entries, dofs = shifted(factor, pivot), shifted(plan.entry_dof, pivot)
        # The latest results come last, so that the sum need not wait for them.
        while count >= 4:
            count = opaque(count - 4)
            last, their = shifted(entries, count), shifted(dofs, count)
            for i in range(4, 0, -1):
                value = multiply_add(-last[i], at_offset(values, their[i])[0], value)
        if count > 0:
            if count > 1:
                if count > 2:
                    value = multiply_add(-entries[3], at_offset(values, dofs[3])[0], value)
                value = multiply_add(-entries[2], at_offset(values, dofs[2])[0], value)
            value = multiply_add(-entries[1], at_offset(values, dofs[1])[0], value)
        own[0] = value


@step
def _take_from(values: Rows, dof: int, entry: Lanes, load: Lanes) -> None:
    other = at_offset(values, dof)
    other[0] = multiply_add(-entry, load, other[0])
