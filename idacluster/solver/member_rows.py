"""The tables and rows of the force-based members in the time-history kernel. See `unknowns.py` for the symbols.

A member's forces are its axial one, and two moments for each plane of bending. Its rows are F, the factor of F, F⁻¹
and h, and then the factors of each of its sections.
"""

from typing import NamedTuple

from idacluster.simd import step
from idacluster.simd.memory import Numbers
from idacluster.solver.dense import triangle
from idacluster.solver.linear import Combinations

AXIAL_PRODUCTS, MOMENT_PRODUCTS, SHAPES = 3, 6, 9
"""A section's shapes: its shares a, b and c of the axial force and of two moments; a², ab and ac; b², bc and c²."""

PLANE_AXIAL = triangle(0, 0), triangle(1, 0), triangle(2, 0)
PLANE_BENDING = triangle(1, 1), triangle(2, 1), triangle(2, 2)
AXIAL_ACROSS = triangle(0, 0), triangle(3, 0), triangle(4, 0)
MUTUAL, MUTUAL_AGAIN = (triangle(3, 1), triangle(4, 1), triangle(4, 2)), triangle(3, 2)
ACROSS = triangle(3, 3), triangle(4, 3), triangle(4, 4)
"""The entries of F, as they go with those products."""


class Members(NamedTuple):
    total: int
    section_start: Numbers
    """The first section of each, and the end of the last."""
    first_force: Numbers
    """Among the unknowns."""
    first_row: Numbers
    first_column: Numbers
    """Of the factor, that its stiffness bears on."""
    shapes: Numbers
    chords: Combinations
    """A Δu, with a row for each unknown."""
    loads: Combinations
    """Aᵀh."""


@step
def force_count(space: bool) -> int:
    return 5 if space else 3


@step
def first_stiffness_row(space: bool) -> int:
    return 2 * triangle(force_count(space))


@step
def first_release_row(space: bool) -> int:
    """Of h."""
    return 3 * triangle(force_count(space))


@step
def first_section_row(space: bool) -> int:
    return first_release_row(space) + force_count(space)


@step
def section_rows(space: bool) -> int:
    return 6 if space else 3
