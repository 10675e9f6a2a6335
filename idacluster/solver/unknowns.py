"""What the time-history kernel solves for. In a force-based member, a few forces take the place of many modes.

The sections of such a member deform by e = B_o u + B_i v, where nothing else acts on the modes v. Take C with
C B_i = 0. The sections are in equilibrium if their forces differ from those at rest by Cᵀq, and they fit the ends if
C e = A u, with A = C B_o. With their flexibility f, and the excess t of their forces over that, a Newton correction is

    ⎡ K   Aᵀ       ⎤ ⎡ Δu ⎤   ⎡ residual ⎤
    ⎣ A   −C f Cᵀ ⎦ ⎣ Δq ⎦ = ⎣ −C f t   ⎦,      Δe = f (CᵀΔq − t).

It is the one that v would have given. In the plane, five sections have seven modes and three forces.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from idacluster.buildings.matrices import product, tidy
from idacluster.solver.damping import Dampers
from idacluster.solver.equations import Equations
from idacluster.solver.static import Equilibrium
from idacluster.units import Floats

Places = NDArray[np.int64]


class Unknowns(NamedTuple):
    """The degrees of freedom that remain, in their order, and then the forces q. Springs are those of `Bundles`."""

    equations: Equations
    """For these unknowns, but without A. Their gravity is less what the members carry at rest."""
    dampers: Dampers
    displacement_count: int
    flexible: NDArray[np.bool_]
    """For each spring, whether it is a channel whose force is solved for."""
    shapes: sparse.csr_array
    """Cᵀ, with a row for each spring."""
    chords: sparse.csr_array
    """A, with a row for each unknown."""
    picking: sparse.csr_array
    """Puts the unknowns that are degrees of freedom in their places."""
    modes: sparse.csr_array
    """Gives the other degrees of freedom from e − B_o u."""


class _Member(NamedTuple):
    springs: Places
    dofs: Places
    shapes: Floats
    modes: Floats


def unknowns_of(equations: Equations, dampers: Dampers, rest: Equilibrium) -> Unknowns:
    bundles, size = equations.bundles, equations.size
    deformation = tidy(bundles.deformation @ equations.channels)
    members, count = list(_members(equations, dampers, deformation)), len(bundles.size)
    outer, flexible = np.ones(size, bool), np.zeros(count, bool)
    for member in members:
        outer[member.dofs], flexible[member.springs] = False, True
    kept = np.flatnonzero(outer)
    firsts = np.cumsum([len(kept), *(member.shapes.shape[1] for member in members)])
    total = int(firsts[-1])
    picking = sparse.csr_array((np.ones(len(kept)), (kept, np.arange(len(kept)))), (size, total))
    shapes = _of_blocks(
        [(each.springs, np.arange(*firsts[i : i + 2]), each.shapes) for i, each in enumerate(members)],
        (count, total),
    )
    modes = _of_blocks([(each.dofs, each.springs, each.modes) for each in members], (size, count))
    chords = product(shapes.T, deformation @ picking)
    if members:
        carried = (flexible * (bundles.gathering @ rest.force)) @ deformation
        equations = _picked(replace(equations, gravity=equations.gravity - carried), picking)
        dampers = dampers._replace(matrix=sparse.csr_array(picking.T @ dampers.matrix @ picking))
    return Unknowns(equations, dampers, len(kept), flexible, shapes, chords, picking, modes)


def _members(equations: Equations, dampers: Dampers, deformation: sparse.csr_array) -> Iterator[_Member]:
    """Those that have more modes than forces. A mode that anything else acts on, or is read from, is not theirs."""
    labels = equations.bundles.member
    if not np.any(labels >= 0):
        return
    entries = deformation.tocoo()
    lowest, highest = np.full(equations.size, labels.max()), np.full(equations.size, -1)
    np.minimum.at(lowest, entries.col, labels[entries.row])
    np.maximum.at(highest, entries.col, labels[entries.row])
    owner = np.where(lowest == highest, highest, -1)
    owner[: equations.moving] = -1
    for matrix in (
        equations.stiffness,
        dampers.matrix,
        equations.sways,
        equations.drift,
        equations.total_drift,
    ):
        if matrix is not None:
            owner[sparse.find(matrix)[1]] = -1
    springs_of, dofs_of = _places_by(labels), _places_by(owner)
    for label, dofs in dofs_of.items():
        springs = springs_of[label]
        if len(dofs) > len(springs) - len(dofs) > 0:
            inner = deformation[springs][:, dofs].toarray()
            yield _Member(springs, dofs, _shapes(inner), _tidied(np.linalg.pinv(inner)))


def _places_by(labels: Places) -> dict[int, Places]:
    found = defaultdict(list)
    for place in np.flatnonzero(labels >= 0).tolist():
        found[int(labels[place])].append(place)
    return {label: np.array(places) for label, places in found.items()}


def _shapes(inner: Floats) -> Floats:
    """Cᵀ, such that each force is that of one channel. Channels at the ends come first, as they make A sparsest."""
    count, modes = inner.shape
    basis, chosen = np.linalg.svd(inner)[0][:, modes:], list[int]()
    for least in (1e-2, 1e-9):
        for channel in sorted(range(count), key=lambda each: min(each, count - 1 - each)):
            rows = basis[[*chosen, channel]]
            if len(chosen) < count - modes and np.linalg.svd(rows, compute_uv=False)[-1] > least:
                chosen.append(channel)
    return _tidied(basis @ np.linalg.inv(basis[chosen]))


def _tidied(matrix: Floats) -> Floats:
    return np.where(abs(matrix) < 1e-12 * abs(matrix).max(), 0.0, matrix)


def _of_blocks(blocks: list[tuple[Places, Places, Floats]], shape: tuple[int, int]) -> sparse.csr_array:
    """From blocks with their rows and columns."""
    rows = np.concatenate([[], *(np.repeat(rows, len(columns)) for rows, columns, _ in blocks)])
    columns = np.concatenate([[], *(np.tile(columns, len(rows)) for rows, columns, _ in blocks)])
    values = np.concatenate([[], *(block.ravel() for *_, block in blocks)])
    matrix = sparse.csr_array((values, (rows.astype(int), columns.astype(int))), shape)
    matrix.eliminate_zeros()
    return matrix


def _picked(equations: Equations, picking: sparse.csr_array) -> Equations:
    def columns(matrix: sparse.sparray) -> sparse.csr_array:
        return sparse.csr_array(matrix @ picking).sorted_indices()

    return replace(
        equations,
        mass=columns(picking.T @ equations.mass),
        swaying_mass=columns(picking.T @ equations.swaying_mass),
        stiffness=columns(picking.T @ equations.stiffness),
        excited=equations.excited @ picking,
        gravity=equations.gravity @ picking,
        channels=columns(equations.channels),
        floors=columns(equations.floors),
        sways=columns(equations.sways),
        relative=columns(equations.relative),
        drift=columns(equations.drift),
        total_drift=None if equations.total_drift is None else columns(equations.total_drift),
    )
