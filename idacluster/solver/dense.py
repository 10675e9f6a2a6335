"""LDLᵀ of a very small symmetric matrix.

Every loop runs through the whole size and tests its index, since only then does the compiler unroll them all.
A matrix is its lower triangle, row after row. Its factor holds L, with 1/D in place of its diagonal.
"""

from idacluster.simd import multiply_add, splat, step
from idacluster.simd.memory import Rows


@step
def triangle(row: int, column: int = 0) -> int:
    """The place of an entry, or with a size alone, how many there are."""
    return row * (row + 1) // 2 + column


@step
def factorize_dense(matrix: Rows, factor: Rows, size: int) -> None:
    for row in range(size):
        for column in range(size):  # first L D
            if column < row:
                value = matrix[triangle(row, column)]
                for k in range(size):
                    if k < column:
                        value = multiply_add(-factor[triangle(row, k)], factor[triangle(column, k)], value)
                factor[triangle(row, column)] = value
        diagonal = matrix[triangle(row, row)]
        for column in range(size):
            if column < row:
                scaled = factor[triangle(row, column)]
                factor[triangle(row, column)] = multiplier = scaled * factor[triangle(column, column)]
                diagonal = multiply_add(-multiplier, scaled, diagonal)
        factor[triangle(row, row)] = 1 / diagonal


@step
def solve_dense(factor: Rows, values: Rows, size: int) -> None:
    """Turn loads into the solution."""
    for row in range(size):
        for column in range(size):
            if column < row:
                values[row] = multiply_add(-factor[triangle(row, column)], values[column], values[row])
    for column in range(size - 1, -1, -1):
        value = values[column] * factor[triangle(column, column)]
        for row in range(size - 1, -1, -1):
            if row > column:
                value = multiply_add(-factor[triangle(row, column)], values[row], value)
        values[column] = value


@step
def invert_dense(factor: Rows, inverse: Rows, size: int) -> None:
    """From the last column to the first, each by those after it (Takahashi's recurrence)."""
    for column in range(size - 1, -1, -1):
        for row in range(size - 1, -1, -1):
            if row >= column:
                value = factor[triangle(row, row)] if row == column else splat(0.0)
                for k in range(size):
                    if k > column:
                        known = inverse[triangle(max(row, k), min(row, k))]
                        value = multiply_add(-factor[triangle(k, column)], known, value)
                inverse[triangle(row, column)] = value
