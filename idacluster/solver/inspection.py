"""What each hinge, brace and section of a building went through, in one analysis or one pushover."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from idacluster.buildings.sketch import Part
from idacluster.buildings.system import System
from idacluster.hysteresis.compiled import LAST_DEFORMATION, LAST_FORCE, SPRING_ROWS
from idacluster.solver.damage import ductility_of
from idacluster.solver.equations import Equations
from idacluster.solver.linear import combinations
from idacluster.solver.program import Program
from idacluster.solver.springs import SpringTable
from idacluster.solver.static import Equilibrium
from idacluster.solver.workspace import span
from idacluster.units import Floats

_SPRINGS_AT_ONCE = 1000


class PartHistory(NamedTuple):
    """Of the channel in which it is most ductile, with all that acts side by side there. Force times deformation is
    work in kN·m, so a section has its curvature, and its moment times the length that it stands for."""

    part: Part
    deformation: Floats
    force: Floats
    ductility: float
    """The largest of its springs; NaN if none can yield."""


class Inspection(NamedTuple):
    displacement: Floats
    """By sample or step, and degree of freedom of the `System`. It includes what gravity does."""
    parts: list[PartHistory]
    """Those that the building has named."""


def looking_into(program: Program, displacements: sparse.csr_array) -> Program:
    """The program whose history is all displacements, and then the deformations and the forces of its springs."""
    kept = sparse.eye_array(program.at.kept, format="csr")
    springs = (
        kept[span(program.at.springs + row, program.spring_count, SPRING_ROWS)]
        for row in (LAST_DEFORMATION, LAST_FORCE)
    )
    recorded = sparse.vstack([displacements, *springs])
    return program._replace(
        recorded=combinations((recorded, np.arange(program.at.kept))), history_width=recorded.shape[0]
    )


def readings_of(equations: Equations, state: Equilibrium) -> Floats:
    """A static state as one sample of such a history."""
    bundles = equations.bundles
    return np.concatenate(
        [
            state.displacement,
            bundles.deformations(state.deformation, state.channels),
            bundles.gathering @ state.force,
        ]
    )


def inspection_of(system: System, equations: Equations, history: Floats) -> Inspection:
    bundles, springs = equations.bundles, equations.springs
    displacement = history[:, : equations.size] @ equations.relative.T
    deformation, force = np.hsplit(history[:, equations.size :], 2)
    ductility = _ductilities(equations, deformation)
    channel = springs.channels[bundles.deformation.indices[bundles.deformation.indptr[:-1]]]
    linear, parts = sparse.csr_array(system.elastic @ system.deformation), []
    for part, own in _springs_by_part(springs).items():
        worst = own[int(np.nan_to_num(ductility[own], nan=-1).argmax())]
        if worst >= bundles.plain:  # a fiber stands for the larger curvature of its section
            first = int(bundles.arms[[worst]].indices.min())
            curvatures = range(
                first + 1, first + (2 if bundles.partner[first + 1 - bundles.plain] < 0 else 3)
            )
            shown = [max(curvatures, key=lambda each: abs(deformation[:, each]).max())]
        else:
            shown = [spring for spring in own if spring < bundles.plain and channel[spring] == channel[worst]]
        total = force[:, shown] @ bundles.size[shown]
        if (beside := linear[[channel[shown[0]]]]).nnz:
            total += displacement[:, beside.indices] @ beside.data
        moved = deformation[:, shown[0]] - (springs.offset[shown[0]] if worst < bundles.plain else 0.0)
        parts.append(PartHistory(part, moved, total, float(ductility[worst])))
    return Inspection(displacement, parts)


def _ductilities(equations: Equations, deformation: Floats) -> Floats:
    """Of each spring of the table; NaN if it cannot yield."""
    springs = equations.springs
    yields = np.flatnonzero(np.isfinite(springs.yielding.min(axis=1)))
    extremes, ductility = np.zeros((2, len(springs))), np.full(len(springs), np.nan)
    for some in np.split(yields, range(_SPRINGS_AT_ONCE, len(yields), _SPRINGS_AT_ONCE)):
        strains = equations.bundles.arms[some] @ deformation.T
        extremes[:, some] = strains.max(axis=1), -strains.min(axis=1)
    ductility[yields] = ductility_of(springs, *extremes)[yields]
    return ductility


def _springs_by_part(springs: SpringTable) -> dict[Part, list[int]]:
    found: dict[Part, list[int]] = {}
    first = 0
    for each in springs.sets:
        count = len(each.springs)
        for spring, part in enumerate(each.parts * (count if len(each.parts) == 1 else 1), first):
            found.setdefault(part, []).append(spring)
        first += count
    return found
