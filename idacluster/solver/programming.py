"""Turning a building's equations into a `Program`."""

import numpy as np
from scipy import sparse

from idacluster.buildings.matrices import normalized, outer_products
from idacluster.hysteresis import compiled
from idacluster.hysteresis.compiled import SPRING_ROWS, compile_laws, state_rows
from idacluster.hysteresis.fibers import layout as fibers
from idacluster.hysteresis.fibers.layout import CHANNEL_ROWS
from idacluster.hysteresis.fibers.tables import compile_fibers
from idacluster.simd.memory import ROW_BYTES, Numbers
from idacluster.simd.unrolling import NOT_UNROLLED
from idacluster.solver import workspace as rows
from idacluster.solver.bundles import Bundles
from idacluster.solver.elimination import Elimination, plan_elimination
from idacluster.solver.equations import Equations
from idacluster.solver.gauges import FIRST_DRIFT_GAUGE, gauges_of
from idacluster.solver.linear import Combinations, combinations
from idacluster.solver.member_tables import first_rows, members_of, stiffness_terms
from idacluster.solver.program import Program
from idacluster.solver.static import Equilibrium
from idacluster.solver.strokes import strokes_of
from idacluster.solver.unknowns import Unknowns
from idacluster.solver.workspace import Regions, span
from idacluster.units import Floats

Terms = tuple[Numbers, Numbers, Floats, Numbers]
"""Of a matrix: row, column, factor, and the row of the workspace that the factor multiplies."""


def program_of(unknowns: Unknowns, rest: Equilibrium, state: Floats) -> Program:
    """`rest` and `state` are those of the building and of its springs under gravity."""
    equations, dampers, flexible = unknowns.equations, unknowns.dampers, unknowns.flexible
    size, springs, stories = equations.size, equations.springs, len(equations.heights)
    bundles, moving = equations.bundles, equations.moving
    strokes, count = strokes_of(equations), len(bundles.size)
    # A section is damped like the most damped of its fibers.
    shares = _largest(bundles, (bundles.arms != 0) * dampers.of_tangents[:, None])[
        : count * dampers.of_tangents.any()
    ]

    def regions(entries: int) -> Regions:
        return rows.regions(
            dofs=size,
            moving=moving,
            springs=count,
            channels=len(bundles.partner),
            dashpots=len(shares),
            gauges=FIRST_DRIFT_GAUGE + stories * (3 + (equations.total_drift is not None)),
            stories=stories,
            states=state_rows(bundles.plain_groups),
            fiber_states=sum(len(group.size) * group.rows_each for group in bundles.fiber_groups),
            fiber_scratch=sum(group.scratch_rows for group in bundles.fiber_groups),
            fiber_tracks=sum(len(group.size) * group.tracked for group in bundles.fiber_groups),
            members=first_rows(unknowns)[-1],
            entries=entries,
        )

    driving = sparse.csr_array(strokes.deformation * ~flexible[:, None])
    driving.eliminate_zeros()
    scale, unit = normalized(driving)
    terms = _matrix_terms(unknowns, driving, regions(0), damped=bool(len(shares)))
    elimination, matrix = _factorized(int(unknowns.first_forces[0]), terms)
    at = regions(len(elimination.entry_dof))
    viscous, at_rest = dampers.matrix.tocoo(), _at_rest(at, unknowns, rest, state, shares)
    lever, beside = bundles.size * scale, 2 * strokes.beside * scale[: len(strokes.beside)]
    deformation, force = (
        at_rest[at.springs + row : at.tracks : SPRING_ROWS]
        for row in (compiled.LAST_DEFORMATION, compiled.LAST_FORCE)
    )
    unbalance = at_rest[at.tracks + rows.UNBALANCE : at.channels : rows.TRACK_ROWS]
    unbalance[:] = 2 * lever * force + (beside * deformation if len(beside) else 0)
    sections = _in_order(unknowns)
    reaches = rest.elastic_ranges(springs.groups, len(bundles.plain_groups))
    gauges = gauges_of(equations, strokes, at, at_rest)
    return Program(
        at=at,
        stories=stories,
        isolated_story=equations.isolation.story if equations.isolation else -1,
        moving_count=moving,
        unknown_count=size,
        plain_count=bundles.plain,
        spring_count=count,
        section_count=len(sections),
        stiff_count=len(sections) - sum(len(member.springs) for member in unknowns.members),
        dashpot_count=len(shares),
        beside_count=len(beside[: bundles.plain]),
        history_width=0,
        influence=_influence(equations)[:moving],
        excited_mass=equations.excited[:moving],
        size=bundles.size,
        scale=scale,
        lever=lever,
        beside=beside,
        initial_stiffness=bundles.tangents(springs.stiffness)[0],
        inverse_strength=1 / np.maximum(abs(bundles.gathering) @ springs.strength, 1e-200),
        inverse_length=_largest(bundles, abs(bundles.arms) / springs.length[:, None]),
        viscosity_share=shares,
        first_channel=bundles.section_start[sections],
        channel_count=np.diff(bundles.section_start)[sections],
        flexible=flexible.astype(np.int8),
        first_column=_first_columns(elimination, driving, bundles),
        laws=compile_laws(bundles.plain_groups),
        fibers=compile_fibers(bundles.fiber_groups, reaches),
        members=members_of(unknowns, at, elimination),
        elimination=elimination,
        matrix=matrix,
        momentum=combinations((equations.mass[:moving], span(at.velocity, size))),
        step_load=combinations(
            (-2 * (strokes.stiffness + unknowns.chords.T), span(at.displacement, size)),
            (sparse.coo_array(2 * equations.gravity[:, None]), [rows.LOADED]),
        ),
        unbalance=combinations((-unit.T, span(at.tracks + rows.UNBALANCE, count, rows.TRACK_ROWS))),
        strokes=combinations((unit, span(at.correction, size))),
        damping=combinations((sparse.tril(viscous) + sparse.tril(viscous, -1), span(at.increment, size))),
        gauges=gauges,
        recorded=gauges.readings,
        at_rest=at_rest,
        unrolled=NOT_UNROLLED,
    )


def displacements_of(unknowns: Unknowns, at: Regions) -> sparse.csr_array:
    """Gives the displacements of the building's own equations from the kept rows."""
    equations, kept = unknowns.equations, sparse.eye_array(at.kept, format="csr")
    deformations = kept[span(at.springs + compiled.LAST_DEFORMATION, len(unknowns.flexible), SPRING_ROWS)]
    outer = unknowns.picking - unknowns.modes @ equations.bundles.deformation @ equations.channels
    return sparse.csr_array(outer @ kept[at.displacement : at.velocity] + unknowns.modes @ deformations)


def readings_at_rest(program: Program) -> Floats:
    """The first sample of a history."""
    start, source, factor = program.recorded
    return (
        sparse.csr_array((factor, source // ROW_BYTES, start), (len(start) - 1, program.at.kept))
        @ program.at_rest
    )


def _in_order(unknowns: Unknowns) -> Numbers:
    """The sections of `Bundles`: the stiff ones, and then those of each member."""
    starts = unknowns.equations.bundles.section_start[:-1]
    of_members = (np.searchsorted(starts, member.springs[:, 0]) for member in unknowns.members)
    return np.concatenate([np.flatnonzero(~unknowns.flexible[starts]), *of_members])


def _largest(bundles: Bundles, values: sparse.sparray) -> Floats:
    """For each of the kernel's springs, the largest in its column of a matrix like `Bundles.arms`."""
    largest, entries = np.zeros(len(bundles.size)), values.tocoo()
    np.maximum.at(largest, entries.col, entries.data)
    return largest


def _matrix_terms(unknowns: Unknowns, driving: sparse.csr_array, at: Regions, *, damped: bool) -> Terms:
    """`driving` is B, without the flexible channels."""
    equations, bundles = unknowns.equations, unknowns.equations.bundles
    count, coupled = len(bundles.size), np.flatnonzero(bundles.partner >= 0)
    channels = span(at.channels, len(bundles.partner), CHANNEL_ROWS)
    tangents = span(at.tracks + rows.USED_TANGENT, count, rows.TRACK_ROWS)
    if damped:
        tangents = span(at.dashpots + rows.JOINT_TANGENT, count, rows.DASHPOT_ROWS)
    couplings = channels[coupled] + (fibers.JOINT_COUPLING if damped else fibers.USED_COUPLING)
    own = outer_products(driving, driving)
    mutual = outer_products(driving[bundles.plain + coupled], driving[bundles.partner[coupled]])
    constant = {
        rows.ONE: equations.stiffness,
        rows.RATE: unknowns.dampers.matrix,
        rows.RATE_SQUARED: equations.mass,
    }
    parts = [
        *((*(each := matrix.tocoo()).coords, each.data, source) for source, matrix in constant.items()),
        (own.row, own.column, own.factor * bundles.size[own.which], tangents[own.which]),
        (mutual.row, mutual.column, mutual.factor, couplings[mutual.which]),
        (mutual.column, mutual.row, mutual.factor, couplings[mutual.which]),
        stiffness_terms(unknowns, at),
    ]
    row, column, factor, source = map(
        np.concatenate, zip(*(np.broadcast_arrays(*part) for part in parts), strict=True)
    )
    return row, column, factor, source


def _factorized(size: int, terms: Terms) -> tuple[Elimination, Combinations]:
    """The plan for a symmetric matrix, and its terms summed into the entries of its factor."""
    row, column, factor, source = (part[terms[2] != 0] for part in terms)
    distinct, which = np.unique(row.astype(np.int64) * size + column, return_inverse=True)
    pairs = [divmod(pair, size) for pair in distinct.tolist()]
    elimination, entry = plan_elimination(size, pairs)
    place = np.array([entry.get(pair, -1) for pair in pairs])[which]
    wanted, width = place >= 0, source.max() + 1
    summed = sparse.csr_array((factor[wanted], (place[wanted], source[wanted])), (len(entry), width))
    return elimination, combinations((summed, np.arange(width)))


def _first_columns(plan: Elimination, driving: sparse.csr_array, bundles: Bundles) -> Numbers:
    first = plan.first_columns(driving)
    starts = bundles.section_start
    first[bundles.plain :] = np.repeat(np.minimum.reduceat(first, starts[:-1]), np.diff(starts))
    return first


def _influence(equations: Equations) -> Floats:
    """Displacements that move every floor as the ground does. Accelerations are kept with the ground's times these."""
    floors = equations.floors
    return (
        np.linalg.solve((floors @ floors.T).toarray(), np.full(floors.shape[0], equations.participation))
        @ floors
    )


def _at_rest(at: Regions, unknowns: Unknowns, rest: Equilibrium, state: Floats, shares: Floats) -> Floats:
    lane, bundles = np.zeros(at.kept), unknowns.equations.bundles
    lane[[rows.ONE, rows.LOADED, rows.STARTING, rows.STRIDE, rows.FIBER_CONTROL + fibers.HANDOVER]] = 1
    lane[at.displacement : at.velocity] = rest.displacement @ unknowns.picking
    deformation = bundles.deformations(rest.deformation, rest.channels)
    force, (tangent, coupling) = bundles.gathering @ rest.force, bundles.tangents(rest.tangent)
    springs = lane[at.springs : at.tracks].reshape(-1, SPRING_ROWS).T
    springs[[compiled.LAST_DEFORMATION, compiled.DEFORMATION]], springs[compiled.TANGENT] = (
        deformation,
        tangent,
    )
    springs[[compiled.LAST_FORCE, compiled.FORCE]] = force
    lane[at.tracks + rows.EXPECTED : at.channels : rows.TRACK_ROWS] = force
    channels = lane[at.channels : at.dashpots].reshape(-1, CHANNEL_ROWS).T
    channels[fibers.COUPLING] = coupling
    if len(shares):
        dashpots = lane[at.dashpots : at.peaks].reshape(-1, rows.DASHPOT_ROWS).T
        dashpots[[rows.VISCOSITY, rows.PREVIOUS_DEFORMATION]] = shares * tangent, deformation
        channels[fibers.COUPLED_VISCOSITY] = shares[bundles.plain :] * coupling

    spring, row = bundles.plain, state_rows(bundles.plain_groups)
    states = [state[:row]]
    for group in bundles.fiber_groups:
        count, length = len(group.size), state_rows([group.springs])
        states.append(group.kept_rows(rest.force[spring : spring + count], state[row : row + length]))
        spring, row = spring + count, row + length
    lane[at.state : at.kept] = np.concatenate(states)
    return lane
