"""Damping on the tangent stiffness: beside each spring, a dashpot whose viscosity follows its last tangent.

A softening spring has no viscosity, rather than a negative one that would feed energy into the building. Likewise, a
coupling within a section has no more than its two channels allow.
"""

from idacluster.hysteresis.compiled import LAST_DEFORMATION, SPRING_ROWS, TANGENT
from idacluster.hysteresis.fibers.layout import CHANNEL_ROWS, COUPLED_VISCOSITY, COUPLING, MOVED
from idacluster.simd import Lanes, Mask, maximum, minimum, multiply_add, splat, sqrt, step, where
from idacluster.simd.memory import Rows, mark, shifted
from idacluster.solver.program import Program, dashpot_rows, spring_rows
from idacluster.solver.section_rows import (
    Section,
    chosen,
    couplings,
    in_space,
    nothing,
    plus,
    plus_product,
    put,
    put_couplings,
    section_of,
    sum_of,
    three,
    viscosities_of,
)
from idacluster.solver.workspace import (
    DAMPED_ENERGY,
    DASHPOT_ROWS,
    EXPECTED,
    JOINT_TANGENT,
    PREVIOUS_DEFORMATION,
    RATE,
    SPEED,
    TRACK_ROWS,
    UNBALANCE,
    USED_TANGENT,
    VISCOSITY,
    VISCOUS_FORCE,
)


@step
def stiffen_by_dashpots(program: Program, workspace: Rows) -> None:
    """Those of the plain springs."""
    for i in range(min(program.dashpot_count, program.plain_count)):
        track, dashpot = spring_rows(program, workspace, i)[1], dashpot_rows(program, workspace, i)
        joint = track[USED_TANGENT] + workspace[RATE] * dashpot[VISCOSITY]
        mark(shifted(workspace, program.at.marks), program.first_column[i], joint != dashpot[JOINT_TANGENT])
        dashpot[JOINT_TANGENT] = joint


@step
def commit_dashpots(program: Program, workspace: Rows, converged: Mask) -> Lanes:
    """After their springs. Gives a sum that is 0 in the lanes in which no plain spring's viscosity has changed."""
    changed = splat(0.0)
    for i in range(min(program.dashpot_count, program.plain_count)):
        spring, dashpot = spring_rows(program, workspace, i)[0], dashpot_rows(program, workspace, i)
        moved = spring[LAST_DEFORMATION] - dashpot[PREVIOUS_DEFORMATION]
        dashpot[SPEED] = speed = where(converged, workspace[RATE] * moved - dashpot[SPEED], dashpot[SPEED])
        force = where(converged, dashpot[VISCOSITY] * speed, dashpot[VISCOUS_FORCE])
        workspace[DAMPED_ENERGY] += 0.5 * program.size[i] * ((force + dashpot[VISCOUS_FORCE]) * moved)
        viscosity = where(converged, _viscosity(program, i, spring[TANGENT]), dashpot[VISCOSITY])
        changed += abs(viscosity - dashpot[VISCOSITY])
        dashpot[VISCOUS_FORCE], dashpot[VISCOSITY] = force, viscosity
        dashpot[PREVIOUS_DEFORMATION] = spring[LAST_DEFORMATION]
        _load_spring(program, workspace, i, converged)
    for number in range(program.section_count if program.dashpot_count else 0):
        if in_space(program, number):
            _commit_section(program, workspace, section_of(program, workspace, number, True), converged)
        else:
            _commit_section(program, workspace, section_of(program, workspace, number, False), converged)
    return changed


@step
def _viscosity(program: Program, spring: int, tangent: Lanes) -> Lanes:
    return program.viscosity_share[spring] * maximum(tangent, 0.0)


@step
def _commit_section(program: Program, workspace: Rows, section: Section, converged: Mask) -> None:
    first, space, springs, _, channels = section
    dashpots, moved = dashpot_rows(program, workspace, first), three(channels, MOVED, CHANNEL_ROWS, space)
    before, last = (
        three(dashpots, SPEED, DASHPOT_ROWS, space),
        three(dashpots, VISCOUS_FORCE, DASHPOT_ROWS, space),
    )
    speeds = chosen(converged, plus((-before[0], -before[1], -before[2]), workspace[RATE], moved), before)
    own, mutual = viscosities_of(program, workspace, section)
    forces = chosen(converged, plus_product(nothing(), own, mutual, speeds, space), last)
    put(dashpots, SPEED, DASHPOT_ROWS, space, speeds)
    put(dashpots, VISCOUS_FORCE, DASHPOT_ROWS, space, forces)
    work = multiply_add(forces[0] + last[0], moved[0], (forces[1] + last[1]) * moved[1])
    if space:
        work = multiply_add(forces[2] + last[2], moved[2], work)
    workspace[DAMPED_ENERGY] = multiply_add(0.5, work, workspace[DAMPED_ENERGY])

    tangents, (k12, k23, k31) = (
        three(springs, TANGENT, SPRING_ROWS, space),
        couplings(channels, COUPLING, space),
    )
    c1, c2 = _viscosity(program, first, tangents[0]), _viscosity(program, first + 1, tangents[1])
    c12 = _within(program.viscosity_share[first] * k12, c1 * c2)
    c3 = c23 = c31 = splat(0.0)
    if space:
        c3 = _viscosity(program, first + 2, tangents[2])
        c23 = _within(program.viscosity_share[first + 1] * k23, c2 * c3)
        c31 = _within(program.viscosity_share[first + 2] * k31, c3 * c1)
    put(dashpots, VISCOSITY, DASHPOT_ROWS, space, chosen(converged, (c1, c2, c3), own))
    put_couplings(channels, COUPLED_VISCOSITY, space, chosen(converged, (c12, c23, c31), mutual))
    _load_section(program, workspace, section, converged)


@step
def _within(coupling: Lanes, square: Lanes) -> Lanes:
    most = sqrt(square)
    return maximum(minimum(coupling, most), -most)


@step
def load_dashpots(program: Program, workspace: Rows, starting: Mask) -> None:
    """Add to the first residual of a step what a change of viscosity leaves over. A commit does so too."""
    for i in range(min(program.dashpot_count, program.plain_count)):
        _load_spring(program, workspace, i, starting)
    for number in range(program.section_count if program.dashpot_count else 0):
        _load_section(
            program, workspace, section_of(program, workspace, number, in_space(program, number)), starting
        )


@step
def _load_spring(program: Program, workspace: Rows, i: int, starting: Mask) -> None:
    track, dashpot = spring_rows(program, workspace, i)[1], dashpot_rows(program, workspace, i)
    left_over = dashpot[VISCOUS_FORCE] - dashpot[VISCOSITY] * dashpot[SPEED]
    track[UNBALANCE] = where(starting, track[UNBALANCE] + program.lever[i] * left_over, track[UNBALANCE])


@step
def _load_section(program: Program, workspace: Rows, section: Section, starting: Mask) -> None:
    first, space, _, tracks, _ = section
    dashpots = dashpot_rows(program, workspace, first)
    last = three(dashpots, VISCOUS_FORCE, DASHPOT_ROWS, space)
    own, mutual = viscosities_of(program, workspace, section)
    s1, s2, s3 = plus_product(nothing(), own, mutual, three(dashpots, SPEED, DASHPOT_ROWS, space), space)
    if program.flexible[first]:
        # Until it moves, its dashpots pull the other way, and its fibers take the difference.
        target, load = EXPECTED, sum_of(last, (s1, s2, s3))
    else:
        levers = three(program.lever, first, 1, space)
        target, load = (
            UNBALANCE,
            (levers[0] * (last[0] - s1), levers[1] * (last[1] - s2), levers[2] * (last[2] - s3)),
        )
    before = three(tracks, target, TRACK_ROWS, space)
    put(tracks, target, TRACK_ROWS, space, chosen(starting, sum_of(before, load), before))
