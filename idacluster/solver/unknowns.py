"""What the time-history kernel solves for. In a force-based member, a few forces take the place of many modes.

The sections of such a member deform by e = B_o u + B_i v, where nothing else acts on the modes v. Take C with
C B_i = 0. The sections are in equilibrium if their forces differ from those at rest by Cᵀq, and they fit the ends if
C e = A u, with A = C B_o. With their flexibility f, and the forces w that they lack for that, a Newton correction is

    F = C f Cᵀ,    h = F⁻¹ C f w,
    (K + AᵀF⁻¹A) Δu = residual + Aᵀh,    Δq = F⁻¹A Δu − h,    Δe = f (CᵀΔq + w).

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


class Member(NamedTuple):
    """Its axial force is that of its first section, and its moments are those of its first and its last."""

    springs: Places
    """By section and channel."""
    dofs: Places
    shares: Floats
    """Each section's, of its axial force and of two moments. They are the same in both planes of bending."""
    modes: Floats

    @property
    def space(self) -> bool:
        return self.springs.shape[1] == 3

    @property
    def shapes(self) -> Floats:
        """Cᵀ."""
        shapes = np.zeros((*self.springs.shape, 2 * self.springs.shape[1] - 1))
        shapes[:, 0, 0] = self.shares[:, 0]
        for plane in range(1, self.springs.shape[1]):
            shapes[:, plane, 2 * plane - 1 : 2 * plane + 1] = self.shares[:, 1:]
        return shapes.reshape(self.springs.size, -1)


class Unknowns(NamedTuple):
    """The degrees of freedom that remain, in their order, and then the forces q. Springs are those of `Bundles`."""

    equations: Equations
    """For these unknowns, but without A. Their gravity is less what the members carry at rest."""
    dampers: Dampers
    members: list[Member]
    first_forces: Places
    """Of each member, and the end of the last."""
    flexible: NDArray[np.bool_]
    """For each spring, whether it is a channel whose force is solved for."""
    chords: sparse.csr_array
    """A, with a row for each unknown."""
    picking: sparse.csr_array
    """Puts the unknowns that are degrees of freedom in their places."""
    modes: sparse.csr_array
    """Gives the other degrees of freedom from e − B_o u."""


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
        [
            (each.springs.ravel(), np.arange(*firsts[i : i + 2]), each.shapes)
            for i, each in enumerate(members)
        ],
        (count, total),
    )
    modes = _of_blocks([(each.dofs, each.springs.ravel(), each.modes) for each in members], (size, count))
    chords = product(shapes.T, deformation @ picking)
    if members:
        carried = (flexible * (bundles.gathering @ rest.force)) @ deformation
        equations = _picked(replace(equations, gravity=equations.gravity - carried), picking)
        dampers = dampers._replace(matrix=sparse.csr_array(picking.T @ dampers.matrix @ picking))
    return Unknowns(equations, dampers, members, firsts, flexible, chords, picking, modes)


def _members(equations: Equations, dampers: Dampers, deformation: sparse.csr_array) -> Iterator[Member]:
    """Those that have more modes than forces, and whose sections, in order, are in equilibrium by their shares.

    A mode that anything else acts on, or is read from, is not theirs.
    """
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
    for label, own in dofs_of.items():
        springs = springs_of[label]
        width, odd = divmod(len(springs), np.isin(equations.bundles.section_start, springs).sum())
        forces = 2 * width - 1
        if not odd and forces < len(springs) - forces <= len(own):
            dofs = own[forces - len(springs) :]  # a pinned end's rotation is its own too, and comes first
            inner = deformation[springs][:, dofs].toarray()
            member = Member(
                springs.reshape(-1, width), dofs, _shares(inner, width), _tidied(np.linalg.pinv(inner))
            )
            if abs(member.shapes.T @ inner).max() < 1e-10 * abs(inner).max():
                yield member


def _places_by(labels: Places) -> dict[int, Places]:
    found = defaultdict(list)
    for place in np.flatnonzero(labels >= 0).tolist():
        found[int(labels[place])].append(place)
    return {label: np.array(places) for label, places in found.items()}


def _shares(inner: Floats, width: int) -> Floats:
    """From B_i, for sections of so many channels."""
    shares = []
    for channel, given in ((0, [0]), (1, [0, -1])):
        basis = np.linalg.svd(inner[channel::width])[0][:, -len(given) :]
        shares.append(basis @ np.linalg.pinv(basis[given]))
    return _tidied(np.hstack(shares))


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
