"""The stages of a pass for the channels of sections, in which the force in one depends on the others.

A correction gives most sections a deformation. A *flexible* one is given a force, and works out its deformation: see
`unknowns.py`. Its `UNBALANCE` is t.
"""

from idacluster.hysteresis.compiled import (
    DEFORMATION,
    FORCE,
    LAST_DEFORMATION,
    LAST_FORCE,
    SPRING_ROWS,
    TANGENT,
)
from idacluster.hysteresis.fibers.layout import (
    ACCEPTED,
    CHANGE,
    CHANNEL_ROWS,
    COUPLED_FLEXIBILITY,
    COUPLED_VISCOSITY,
    COUPLING,
    FLEXIBILITY,
    JOINT_COUPLING,
    MOVED,
    USED_COUPLING,
)
from idacluster.simd import Lanes, Mask, maximum, multiply_add, splat, step, where
from idacluster.simd.memory import Rows, mark, shifted
from idacluster.solver import workspace as row
from idacluster.solver.program import Program, channel_rows, corrected_by, dashpot_rows, spring_rows
from idacluster.solver.section_rows import (
    Section,
    Three,
    chosen,
    couplings,
    differ,
    in_space,
    nothing,
    plus,
    plus_product,
    put,
    put_couplings,
    section_of,
    three,
)
from idacluster.solver.workspace import TRACK_ROWS


@step
def ready_sections(program: Program, workspace: Rows, least: Lanes) -> None:
    """For a correction. The share `least` of its initial stiffness is added to each channel's tangent."""
    for number in range(program.section_count):
        if in_space(program, number):
            _ready(program, workspace, section_of(program, workspace, number, True), least)
        else:
            _ready(program, workspace, section_of(program, workspace, number, False), least)


@step
def _ready(program: Program, workspace: Rows, section: Section, least: Lanes) -> None:
    first, space, springs, tracks, channels = section
    initial = three(program.initial_stiffness, first, 1, space)
    own = plus(three(springs, TANGENT, SPRING_ROWS, space), least, initial)
    mutual = couplings(channels, COUPLING, space)
    changed = differ(own, three(tracks, row.USED_TANGENT, TRACK_ROWS, space))
    changed |= differ(mutual, couplings(channels, USED_COUPLING, space))
    put(tracks, row.USED_TANGENT, TRACK_ROWS, space, own)
    put_couplings(channels, USED_COUPLING, space, mutual)
    if program.dashpot_count:
        dashpots, rate = dashpot_rows(program, workspace, first), workspace[row.RATE]
        own = plus(own, rate, three(dashpots, row.VISCOSITY, row.DASHPOT_ROWS, space))
        mutual = plus(mutual, rate, couplings(channels, COUPLED_VISCOSITY, space))
        changed |= differ(own, three(dashpots, row.JOINT_TANGENT, row.DASHPOT_ROWS, space))
        changed |= differ(mutual, couplings(channels, JOINT_COUPLING, space))
        put(dashpots, row.JOINT_TANGENT, row.DASHPOT_ROWS, space, own)
        put_couplings(channels, JOINT_COUPLING, space, mutual)
    mark(shifted(workspace, program.at.marks), program.first_column[first], changed)
    if program.flexible[first]:
        _invert(section, own, mutual)
        slack = _deformed_by(section, three(tracks, row.UNBALANCE, TRACK_ROWS, space))
        put(tracks, row.SLACK, TRACK_ROWS, space, slack)


@step
def _invert(section: Section, own: Three, mutual: Three) -> None:
    """Factorize its tangents as LDLᵀ, and multiply out its flexibilities."""
    (_, space, _, tracks, channels), (k11, k22, k33), (k12, k23, k31) = section, own, mutual
    p1 = 1 / k11
    l21 = k12 * p1
    f22 = p2 = 1 / multiply_add(-l21, k12, k22)
    f12 = -l21 * p2
    f11 = multiply_add(-l21, f12, p1)
    p3 = f23 = f31 = splat(0.0)
    if space:
        l31, left = k31 * p1, multiply_add(-l21, k31, k23)
        l32 = left * p2
        p3 = 1 / multiply_add(-l32, left, multiply_add(-l31, k31, k33))
        across = multiply_add(l21, l32, -l31)
        f31, f23 = across * p3, -l32 * p3
        f11, f12 = multiply_add(across, f31, f11), multiply_add(across, f23, f12)
        f22 = multiply_add(-l32, f23, f22)
        tracks[row.MULTIPLIER + TRACK_ROWS], tracks[row.MULTIPLIER + 2 * TRACK_ROWS] = l32, l31
    tracks[row.MULTIPLIER] = l21
    put(tracks, row.PIVOT, TRACK_ROWS, space, (p1, p2, p3))
    put(channels, FLEXIBILITY, CHANNEL_ROWS, space, (f11, f22, p3))
    put_couplings(channels, COUPLED_FLEXIBILITY, space, (f12, f23, f31))


@step
def _deformed_by(section: Section, forces: Three) -> Three:
    """From the factors: a section that flows is nearly singular, and its flexibility would lose its equilibrium."""
    tracks, l21 = section.tracks, section.tracks[row.MULTIPLIER]
    second = multiply_add(-l21, forces[0], forces[1])
    d1, d2, d3 = tracks[row.PIVOT] * forces[0], tracks[row.PIVOT + TRACK_ROWS] * second, splat(0.0)
    if section.space:
        l32, l31 = tracks[row.MULTIPLIER + TRACK_ROWS], tracks[row.MULTIPLIER + 2 * TRACK_ROWS]
        third = multiply_add(-l32, second, multiply_add(-l31, forces[0], forces[2]))
        d3 = tracks[row.PIVOT + 2 * TRACK_ROWS] * third
        d1, d2 = multiply_add(-l31, d3, d1), multiply_add(-l32, d3, d2)
    return multiply_add(-l21, d2, d1), d2, d3


@step
def correct_sections(program: Program, workspace: Rows, starting: Mask, reach: Lanes) -> Lanes:
    """Move them by the correction. Gives the `REACH`, with theirs."""
    for number in range(program.section_count):
        if in_space(program, number):
            reach = _correct(
                program, workspace, section_of(program, workspace, number, True), starting, reach
            )
        else:
            reach = _correct(
                program, workspace, section_of(program, workspace, number, False), starting, reach
            )
    return reach


@step
def _correct(program: Program, workspace: Rows, section: Section, starting: Mask, reach: Lanes) -> Lanes:
    first, space, springs, tracks, channels = section
    changes = (
        corrected_by(program, workspace, first),
        corrected_by(program, workspace, first + 1),
        corrected_by(program, workspace, first + 2) if space else splat(0.0),
    )
    if program.flexible[first]:
        excess = three(tracks, row.UNBALANCE, TRACK_ROWS, space)
        forces = changes[0] - excess[0], changes[1] - excess[1], changes[2] - excess[2]
        changes = _deformed_by(section, forces)
    put(channels, CHANGE, CHANNEL_ROWS, space, changes)
    for i in range(3):
        if i < 2 or space:
            reach = maximum(abs(changes[i]) * program.inverse_length[first + i], reach)
    deformations = _so_far(springs, LAST_DEFORMATION, DEFORMATION, starting, space)
    _move(section, deformations, _so_far(springs, LAST_FORCE, FORCE, starting, space), changes)
    return reach


@step
def _so_far(springs: Rows, last: int, trial: int, starting: Mask, space: bool) -> Three:
    return chosen(
        starting, three(springs, last, SPRING_ROWS, space), three(springs, trial, SPRING_ROWS, space)
    )


@step
def move_sections_back(program: Program, workspace: Rows, lanes: Mask, share: Lanes) -> None:
    """By a share of the correction, which is negative."""
    for number in range(program.section_count):
        section = section_of(program, workspace, number, in_space(program, number))
        _, space, springs, tracks, channels = section
        whole = three(channels, CHANGE, CHANNEL_ROWS, space)
        _move(
            section,
            three(springs, DEFORMATION, SPRING_ROWS, space),
            three(tracks, row.EXPECTED, TRACK_ROWS, space),
            chosen(lanes, plus(nothing(), share, whole), nothing()),
        )


@step
def _move(section: Section, deformations: Three, forces: Three, changes: Three) -> None:
    """Its forces and tangents are cleared, for the fibers to add to."""
    _, space, springs, tracks, channels = section
    own, mutual = (
        three(tracks, row.USED_TANGENT, TRACK_ROWS, space),
        couplings(channels, USED_COUPLING, space),
    )
    put(tracks, row.EXPECTED, TRACK_ROWS, space, plus_product(forces, own, mutual, changes, space))
    moved = deformations[0] + changes[0], deformations[1] + changes[1], deformations[2] + changes[2]
    put(springs, DEFORMATION, SPRING_ROWS, space, moved)
    put(springs, FORCE, SPRING_ROWS, space, nothing())
    put(springs, TANGENT, SPRING_ROWS, space, nothing())
    put_couplings(channels, COUPLING, space, nothing())


@step
def commit_sections(program: Program, workspace: Rows, converged: Mask) -> None:
    """Also leaves word for the fibers."""
    left = 1 - workspace[row.SHARE]
    for i in range(program.plain_count, program.spring_count):
        (spring, track), channel = spring_rows(program, workspace, i), channel_rows(program, workspace, i)
        trial_force, expected, last_force = spring[FORCE], track[row.EXPECTED], spring[LAST_FORCE]
        if program.flexible[i]:
            track[row.UNBALANCE] = multiply_add(left, track[row.UNBALANCE], trial_force - expected)
        else:
            track[row.UNBALANCE] = program.lever[i] * (trial_force + where(converged, expected, -expected))
        force = where(converged, trial_force, last_force)
        deformation = where(converged, spring[DEFORMATION], spring[LAST_DEFORMATION])
        channel[MOVED] = moved = deformation - spring[LAST_DEFORMATION]
        track[row.TWICE_WORK] = multiply_add(force + last_force, moved, track[row.TWICE_WORK])
        spring[LAST_DEFORMATION], spring[LAST_FORCE] = deformation, force
    if program.section_count:
        workspace[row.FIBER_CONTROL + ACCEPTED] = where(converged, 1.0, 0.0)
