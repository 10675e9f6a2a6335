"""Turning the force-based members of the `Unknowns` into the kernel's tables."""

import numpy as np

from idacluster.buildings.matrices import outer_products
from idacluster.simd.memory import Numbers
from idacluster.solver import member_rows as own
from idacluster.solver.dense import triangle
from idacluster.solver.elimination import Elimination
from idacluster.solver.linear import combinations
from idacluster.solver.member_rows import Members
from idacluster.solver.unknowns import Unknowns
from idacluster.solver.workspace import Regions, span
from idacluster.units import Floats


def first_rows(unknowns: Unknowns) -> Numbers:
    """Of each member within their region, and the end of the last."""
    counts = (
        own.first_section_row(member.space) + len(member.springs) * own.section_rows(member.space)
        for member in unknowns.members
    )
    return np.cumsum([0, *counts], dtype=np.int32)


def members_of(unknowns: Unknowns, at: Regions, plan: Elimination) -> Members:
    members, firsts, rows = unknowns.members, unknowns.first_forces, first_rows(unknowns)
    later = np.cumsum([0, *(len(member.springs) for member in members)])
    a, b, c = np.concatenate([np.empty((0, 3)), *(member.shares for member in members)]).T
    releases = np.zeros(firsts[-1], int)
    for member, first, end, row in zip(members, firsts, firsts[1:], rows, strict=False):
        releases[first:end] = span(at.members + row + own.first_release_row(member.space), end - first)
    return Members(
        total=len(members),
        section_start=(len(unknowns.equations.bundles.section_start) - 1 - later[-1] + later).astype(
            np.int32
        ),
        first_force=firsts.astype(np.int32),
        first_row=rows,
        first_column=np.minimum.reduceat(plan.first_columns(unknowns.chords), firsts[:-1]),
        shapes=np.column_stack([a, b, c, a * a, a * b, a * c, b * b, b * c, c * c]).ravel(),
        chords=combinations((unknowns.chords, span(at.correction, firsts[-1]))),
        loads=combinations((unknowns.chords.T, releases)),
    )


def stiffness_terms(unknowns: Unknowns, at: Regions) -> tuple[Numbers, Numbers, Floats, Numbers]:
    """Of AᵀF⁻¹A: row, column, factor, and the row of the workspace that the factor multiplies."""
    entries = [
        (
            first + i,
            first + j,
            at.members + row + own.first_stiffness_row(member.space) + triangle(max(i, j), min(i, j)),
        )
        for member, first, row in zip(
            unknowns.members, unknowns.first_forces, first_rows(unknowns), strict=False
        )
        for i, j in np.ndindex(2 * (own.force_count(member.space),))
    ]
    left, right, source = np.array(entries, int).reshape(-1, 3).T
    products = outer_products(unknowns.chords[left], unknowns.chords[right])
    return products.row, products.column, products.factor, source[products.which]
