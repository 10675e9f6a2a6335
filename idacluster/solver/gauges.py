"""The responses whose peaks and histories the kernel keeps, as sums over rows of its workspace."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from idacluster.buildings.matrices import normalized, product
from idacluster.hysteresis.compiled import LAST_DEFORMATION, LAST_FORCE, SPRING_ROWS
from idacluster.simd.memory import Numbers
from idacluster.solver.equations import Equations
from idacluster.solver.linear import Combinations, combinations
from idacluster.solver.strokes import Strokes
from idacluster.solver.workspace import GROUND, LOADED, Regions, span
from idacluster.units import GRAVITY, Floats

ROOF_GAUGE, BASE_SHEAR_GAUGE, FIRST_DRIFT_GAUGE = range(3)
"""Gauges are the history channels in their order; on a foundation, the drifts with rocking follow."""


class Gauges(NamedTuple):
    """Each reads 0 under gravity alone."""

    total: int
    readings: Combinations
    relative: Combinations
    """The readings over their `scale`, which spares a factor in each step. The peaks are kept of these."""
    scale: Numbers
    """1 for the stories' drifts."""
    drift_spring: Numbers
    """For each story, a spring whose deformation is its drift, and so keeps its peak; −1 if there is none."""


def gauges_of(equations: Equations, strokes: Strokes, at: Regions, at_rest: Floats) -> Gauges:
    """`at_rest` are the kept rows."""
    stories, size, count = len(equations.heights), equations.size, len(strokes.scale)
    through = product(equations.sways, strokes.deformation.T).tocoo()
    shears = [
        (product(equations.sways, strokes.stiffness), span(at.displacement, size)),
        (through * equations.bundles.size, span(at.springs + LAST_FORCE, count, SPRING_ROWS)),
    ]
    if len(strokes.beside):
        shears.append((through * strokes.beside, span(at.springs + LAST_DEFORMATION, count, SPRING_ROWS)))
    floors, first_shear = equations.floors.tocoo(), FIRST_DRIFT_GAUGE + stories
    parts = [
        (ROOF_GAUGE, equations.floors[-1:], span(at.displacement, size)),
        (FIRST_DRIFT_GAUGE, equations.drift, span(at.displacement, size)),
        *((first_shear, *part) for part in shears),
        (first_shear + stories, floors / GRAVITY, span(at.acceleration, size)),
    ]
    if equations.total_drift is not None:
        parts.append((first_shear + 2 * stories, equations.total_drift, span(at.displacement, size)))
    terms = [
        (first + (each := matrix.tocoo()).row, rows[each.col], each.data) for first, matrix, rows in parts
    ]
    # An equivalent oscillator keeps its acceleration with more of the ground's than its floor gets.
    terms.append((span(first_shear + stories, stories), GROUND, (1 - equations.participation) / GRAVITY))
    gauge, source, factor = map(
        np.concatenate, zip(*(np.broadcast_arrays(*each) for each in terms), strict=True)
    )
    total = FIRST_DRIFT_GAUGE + stories * (3 + (equations.total_drift is not None))
    offsets = np.bincount(gauge, factor * at_rest[source], total)
    offsets[abs(offsets) < 1e-12] = 0
    gauge, source = np.append(gauge, range(total)), np.append(source, [LOADED] * total)
    factor, base = np.append(factor, -offsets), gauge == first_shear
    gauge = np.append(gauge, np.full(base.sum(), BASE_SHEAR_GAUGE))
    readings = sparse.csr_array(
        (np.append(factor, factor[base]), (gauge, np.append(source, source[base]))), (total, at.kept)
    )
    readings.eliminate_zeros()

    scale, relative = normalized(readings)
    drifts = slice(*readings.indptr[[FIRST_DRIFT_GAUGE, first_shear]])
    scale[FIRST_DRIFT_GAUGE:first_shear], relative.data[drifts] = 1, readings.data[drifts]
    drift_spring = strokes.of_springs(equations.drift)
    drift_spring[offsets[FIRST_DRIFT_GAUGE:first_shear] != 0] = -1
    if equations.isolation:
        drift_spring[equations.isolation.story] = -1
    rows = np.arange(at.kept)
    return Gauges(total, combinations((readings, rows)), combinations((relative, rows)), scale, drift_spring)
