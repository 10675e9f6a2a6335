"""LDLᵀ of a symmetric matrix so small that the compiler unrolls its loops, given a constant size.

A matrix is its lower triangle, row after row. Its factor holds L, with 1/D in place of its diagonal.
"""

from idacluster.simd import multiply_add, step
from idacluster.simd.memory import Rows


@step
def triangle(row: int, column: int = 0) -> int:
    """The place of an entry, or with a size alone, how many there are."""
    return row * (row + 1) // 2 + column


@step
def factorize_dense(matrix: Rows, factor: Rows, size: int) -> None:
    for entry in range(triangle(size)):
        factor[entry] = matrix[entry]
    for pivot in range(size):
        factor[triangle(pivot, pivot)] = inverse = 1 / factor[triangle(pivot, pivot)]
        for row in range(size - 1, pivot, -1):
            multiplier = factor[triangle(row, pivot)] * inverse
            for column in range(pivot + 1, row + 1):
                entry = triangle(row, column)
                factor[entry] = multiply_add(-multiplier, factor[triangle(column, pivot)], factor[entry])
            factor[triangle(row, pivot)] = multiplier


@step
def solve_dense(factor: Rows, values: Rows, size: int) -> None:
    """Turn loads into the solution."""
    for row in range(size):
        for column in range(row):
            values[row] = multiply_add(-factor[triangle(row, column)], values[column], values[row])
    for column in range(size - 1, -1, -1):
        value = values[column] * factor[triangle(column, column)]
        for row in range(size - 1, column, -1):
            value = multiply_add(-factor[triangle(row, column)], values[row], value)
        values[column] = value


@step
def invert_dense(factor: Rows, inverse: Rows, size: int) -> None:
    """From the last column to the first, each by those after it (Takahashi's recurrence)."""
    for column in range(size - 1, -1, -1):
        diagonal = factor[triangle(column, column)]
        for row in range(column + 1, size):
            value = -factor[triangle(row, column)] * inverse[triangle(row, row)]
            for other in range(column + 1, size):
                if other != row:
                    known = inverse[triangle(max(row, other), min(row, other))]
                    value = multiply_add(-factor[triangle(other, column)], known, value)
            inverse[triangle(row, column)] = value
            diagonal = multiply_add(-factor[triangle(row, column)], value, diagonal)
        inverse[triangle(column, column)] = diagonal
