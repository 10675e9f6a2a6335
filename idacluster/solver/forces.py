"""Asking the laws for the springs' forces and tangents."""

from idacluster.hysteresis.compiled import update_springs
from idacluster.hysteresis.fibers.layout import ACCEPTED, HANDOVER, LEAST_TANGENT, STEPS
from idacluster.hysteresis.fibers.tables import update_fibers
from idacluster.simd import Mask, splat, step, where
from idacluster.simd.memory import Rows, shifted
from idacluster.solver.program import Program, spring_rows
from idacluster.solver.workspace import ACTIVE, FIBER_CONTROL, ITERATION, RATE

PATIENT_AFTER = 6
"""Late in a hard step, softening springs are taken as nearly flat, so that every correction leads downhill."""


@step
def respond(program: Program, workspace: Rows) -> None:
    """Give the springs their forces at their trial deformations."""
    at = program.at
    update_springs(
        program.laws,
        shifted(workspace, at.springs),
        shifted(workspace, at.state),
        shifted(workspace, at.trial_state),
        shifted(workspace, RATE),
    )
    if program.fibers.groups:
        workspace[FIBER_CONTROL + LEAST_TANGENT] = where(
            workspace[ITERATION] >= PATIENT_AFTER - 1, 0.0, -1e300
        )
        _visit_fibers(program, workspace, True)
        workspace[FIBER_CONTROL + HANDOVER] = workspace[ACTIVE] - 1


@step
def hand_back_fibers(program: Program, workspace: Rows, ended: Mask) -> None:
    """Bring their kept rows up to date."""
    workspace[FIBER_CONTROL + HANDOVER] = where(ended, 1.0, workspace[FIBER_CONTROL + HANDOVER])
    _visit_fibers(program, workspace, False)


@step
def _visit_fibers(program: Program, workspace: Rows, trying: bool) -> None:
    """Fibers take over their last trial only when they are next visited."""
    at, control = program.at, shifted(workspace, FIBER_CONTROL)
    control[STEPS] += control[ACCEPTED]
    rows = (
        spring_rows(program, workspace, program.plain_count)[0],
        shifted(workspace, at.channels),
        shifted(workspace, at.fiber_state),
        shifted(workspace, at.fiber_scratch),
        shifted(workspace, at.fiber_tracks),
        control,
    )
    update_fibers(program.fibers, rows, trying)
    control[ACCEPTED] = splat(0.0)
