"""The stages of a pass. They never branch on their lanes, so that they can be unrolled for a small building.

Newmark's average acceleration method is the trapezoidal rule. Adding the equations of motion at both ends of a
step leaves, for the increment Δu and the resisting force r = K u + Bᵀ f,

    (4M/Δt² + 2C/Δt) Δu + r₀ + r₁ = p₀ + p₁ + 4M u̇₀/Δt.

A Newton correction satisfies the linear terms exactly. What is left is each spring's mismatch between its force
and the force that its tangent predicted: that is both the test of convergence and the next residual.
"""

from idacluster.hysteresis.compiled import (
    DEFORMATION,
    FORCE,
    LAST_DEFORMATION,
    LAST_FORCE,
    TANGENT,
)
from idacluster.simd import Mask, maximum, multiply_add, splat, step, where
from idacluster.simd.memory import Rows, mark, shifted
from idacluster.solver import members, sections
from idacluster.solver import workspace as row
from idacluster.solver.committing import end_step, move_by_correction
from idacluster.solver.dashpots import stiffen_by_dashpots
from idacluster.solver.forces import PATIENT_AFTER
from idacluster.solver.linear import combine, factorize, solve
from idacluster.solver.program import Program, spring_rows

TOLERANCE = 1e-7
"""On the sum of the springs' mismatches, each over its strength."""

_LEAST_TANGENT = 1e-8
"""Over the initial stiffness. It keeps the matrix regular when all the hinges around a joint flow."""
_LEAST_OF_A_SECTION = 1e-11
"""Likewise. A section gets it always, so it must be too little to show in the mismatch."""
_PATIENT_TANGENT = 1e-4


@step
def refactorize(program: Program, workspace: Rows) -> None:
    """Needed when a tangent has changed, and in every pass if there are sections."""
    at, patient = program.at, workspace[row.ITERATION] >= PATIENT_AFTER
    marks = shifted(workspace, at.marks)
    # Tangents between these two shares of the initial stiffness are raised to the upper one.
    lower, upper = where(patient, -1e30, -_LEAST_TANGENT), where(patient, _PATIENT_TANGENT, _LEAST_TANGENT)
    for i in range(program.plain_count):
        spring, track = spring_rows(program, workspace, i)
        tangent, initial = spring[TANGENT], program.initial_stiffness[i]
        used = where(tangent > lower * initial, maximum(tangent, upper * initial), tangent)
        mark(marks, program.first_column[i], used != track[row.USED_TANGENT])
        track[row.GIVEN_TANGENT], track[row.USED_TANGENT] = tangent, used
    stiffen_by_dashpots(program, workspace)
    least = where(patient, _PATIENT_TANGENT, _LEAST_OF_A_SECTION)
    sections.ready_sections(program, workspace, least)
    members.ready_members(program, workspace, least)
    scaled, pivots = shifted(workspace, at.scaled), shifted(workspace, at.pivots)
    factorize(
        program.elimination, program.matrix, workspace, shifted(workspace, at.factor), scaled, pivots, marks
    )


@step
def correct(program: Program, workspace: Rows) -> None:
    """Solve for a Newton correction, and move the springs by it."""
    at, starting, left = program.at, workspace[row.STARTING] > 0, 1 - workspace[row.SHARE]
    residual, correction = shifted(workspace, at.residual), shifted(workspace, at.correction)
    before = workspace[row.GROUND_BEFORE]
    share = (workspace[row.PHASE] + workspace[row.STRIDE]) * workspace[row.SUBSTEP_SHARE]
    workspace[row.TRIAL_GROUND] = ground = multiply_add(workspace[row.GROUND_AFTER] - before, share, before)
    on_momentum, on_mass = 2 * workspace[row.RATE], -(workspace[row.GROUND] + ground)
    for dof in range(program.elimination.size):
        load = splat(0.0)
        if dof < program.moving_count:
            momentum = combine(program.momentum, dof, workspace, splat(0.0))
            load = multiply_add(on_momentum, momentum, program.excited_mass[dof] * on_mass)
        load = where(starting, combine(program.step_load, dof, workspace, load), left * residual[dof])
        residual[dof] = correction[dof] = combine(program.unbalance, dof, workspace, load)
    members.load_members(program, workspace)
    solve(program.elimination, shifted(workspace, at.factor), correction)
    reach = splat(0.0)
    for i in range(program.plain_count):
        spring, track = spring_rows(program, workspace, i)
        before = where(starting, spring[LAST_DEFORMATION], spring[DEFORMATION])
        stroke = combine(program.strokes, i, workspace, splat(0.0))
        spring[DEFORMATION] = deformation = multiply_add(program.scale[i], stroke, before)
        change, force = deformation - before, where(starting, spring[LAST_FORCE], spring[FORCE])
        reach = maximum(abs(change) * program.inverse_length[i], reach)
        track[row.EXPECTED] = multiply_add(track[row.USED_TANGENT], change, force)
    reach = sections.correct_sections(program, workspace, reach)
    reach = members.correct_members(program, workspace, reach)
    workspace[row.SHARE], workspace[row.REACH] = splat(1.0), reach


@step
def commit(program: Program, workspace: Rows) -> None:
    """End the step in the lanes that have converged, and ready the others for their next iteration."""
    converged = (workspace[row.BALANCED] > 0) & (workspace[row.SHARE] == 1)
    turned = workspace[row.TURNED] > 0
    sections.commit_sections(program, workspace, converged)
    move_by_correction(program, workspace)
    end_step(program, workspace, converged, turned | (workspace[row.ITERATION] >= PATIENT_AFTER - 1))


@step
def note_review(program: Program, workspace: Rows) -> None:
    balanced, turned = review(program, workspace)
    workspace[row.BALANCED], workspace[row.TURNED] = where(balanced, 1.0, 0.0), where(turned, 1.0, 0.0)


@step
def review(program: Program, workspace: Rows) -> tuple[Mask, Mask]:
    """The lanes that are in equilibrium, and those in which a plain spring's tangent has changed."""
    mismatch, turned = splat(0.0), splat(0.0) != 0
    for i in range(program.plain_count):
        spring, track = spring_rows(program, workspace, i)
        mismatch = multiply_add(
            abs(spring[FORCE] - track[row.EXPECTED]), program.inverse_strength[i], mismatch
        )
        turned |= spring[TANGENT] != track[row.GIVEN_TANGENT]
    return sections.review_sections(program, workspace, mismatch) < TOLERANCE, turned
