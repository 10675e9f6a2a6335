"""Damping on the tangent stiffness: beside each spring, a dashpot whose viscosity follows its last tangent.

A softening spring has no viscosity, rather than a negative one that would feed energy into the building. Likewise, a
coupling within a section has no more than its two channels allow.
"""

from idacluster.hysteresis.compiled import LAST_DEFORMATION, TANGENT
from idacluster.hysteresis.fibers.layout import COUPLED_VISCOSITY, COUPLING
from idacluster.simd import Lanes, Mask, maximum, minimum, splat, sqrt, step, where
from idacluster.simd.memory import Rows, mark, shifted
from idacluster.solver.program import Program, channel_rows, dashpot_rows, spring_rows
from idacluster.solver.workspace import (
    DAMPED_ENERGY,
    JOINT_TANGENT,
    PREVIOUS_DEFORMATION,
    RATE,
    SPEED,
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
def load_dashpots(program: Program, workspace: Rows, starting: Mask) -> None:
    """Add to the first residual of a step what a change of viscosity leaves over."""
    for i in range(program.dashpot_count):
        track, dashpot = spring_rows(program, workspace, i)[1], dashpot_rows(program, workspace, i)
        # The forces that a flexible channel is measured against hold its last viscous force, at both ends of the step.
        last = -dashpot[VISCOUS_FORCE] if program.flexible[i] else dashpot[VISCOUS_FORCE]
        left_over = last - _force(program, workspace, i)
        track[UNBALANCE] = where(starting, track[UNBALANCE] + program.lever[i] * left_over, track[UNBALANCE])


@step
def _force(program: Program, workspace: Rows, i: int) -> Lanes:
    """At the last speeds."""
    dashpot = dashpot_rows(program, workspace, i)
    force = dashpot[VISCOSITY] * dashpot[SPEED]
    if i >= program.plain_count:
        for other in range(max(i - 2, program.plain_count), min(i + 3, program.spring_count)):
            if program.partner[other - program.plain_count] == i:
                viscosity = channel_rows(program, workspace, other)[COUPLED_VISCOSITY]
                force += viscosity * dashpot_rows(program, workspace, other)[SPEED]
        partner = program.partner[i - program.plain_count]
        if partner >= 0:
            viscosity = channel_rows(program, workspace, i)[COUPLED_VISCOSITY]
            force += viscosity * dashpot_rows(program, workspace, partner)[SPEED]
    return force


@step
def commit_dashpots(program: Program, workspace: Rows, converged: Mask) -> Lanes:
    """Gives a sum that is 0 in the lanes in which no viscosity has changed."""
    changed = splat(0.0)
    for i in range(program.dashpot_count):
        dashpot = dashpot_rows(program, workspace, i)
        speed = workspace[RATE] * _moved(program, workspace, i) - dashpot[SPEED]
        dashpot[SPEED] = where(converged, speed, dashpot[SPEED])
    for i in range(program.dashpot_count):
        dashpot = dashpot_rows(program, workspace, i)
        force = where(converged, _force(program, workspace, i), dashpot[VISCOUS_FORCE])
        work = (force + dashpot[VISCOUS_FORCE]) * _moved(program, workspace, i)
        workspace[DAMPED_ENERGY] += 0.5 * program.size[i] * work
        dashpot[VISCOUS_FORCE] = force
    for i in range(program.dashpot_count):
        spring, dashpot = spring_rows(program, workspace, i)[0], dashpot_rows(program, workspace, i)
        viscosity = where(
            converged, program.viscosity_share[i] * maximum(spring[TANGENT], 0.0), dashpot[VISCOSITY]
        )
        changed += abs(viscosity - dashpot[VISCOSITY])
        dashpot[VISCOSITY], dashpot[PREVIOUS_DEFORMATION] = viscosity, spring[LAST_DEFORMATION]
    for i in range(program.plain_count, program.dashpot_count):
        partner = program.partner[i - program.plain_count]
        if partner >= 0:
            channel = channel_rows(program, workspace, i)
            most = sqrt(
                dashpot_rows(program, workspace, i)[VISCOSITY]
                * dashpot_rows(program, workspace, partner)[VISCOSITY]
            )
            viscosity = maximum(minimum(program.viscosity_share[i] * channel[COUPLING], most), -most)
            viscosity = where(converged, viscosity, channel[COUPLED_VISCOSITY])
            changed += abs(viscosity - channel[COUPLED_VISCOSITY])
            channel[COUPLED_VISCOSITY] = viscosity
    return changed


@step
def _moved(program: Program, workspace: Rows, i: int) -> Lanes:
    last = spring_rows(program, workspace, i)[0][LAST_DEFORMATION]
    return last - dashpot_rows(program, workspace, i)[PREVIOUS_DEFORMATION]
