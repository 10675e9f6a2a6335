"""What the channels of a section have that plain springs lack: the force in one depends on the others."""

from idacluster.hysteresis.compiled import DEFORMATION, LAST_DEFORMATION, TANGENT
from idacluster.hysteresis.fibers import CHANGE, COUPLING, MOVED, USED_COUPLING
from idacluster.simd import Lanes, Mask, multiply_add, splat, step, where
from idacluster.simd.memory import Rows, mark, shifted
from idacluster.solver.program import Program, channel_rows, spring_rows
from idacluster.solver.workspace import ACCEPTED, EXPECTED, GIVEN_TANGENT, USED_TANGENT


@step
def use_section_tangents(program: Program, workspace: Rows, least: Lanes) -> None:
    """`least` is the share of its initial stiffness that is added to each channel, to keep the matrix regular."""
    for i in range(program.plain_count, program.spring_count):
        (spring, track), channel = spring_rows(program, workspace, i), channel_rows(program, workspace, i)
        used = spring[TANGENT] + least * program.initial_stiffness[i]
        changed = (used != track[USED_TANGENT]) | (channel[COUPLING] != channel[USED_COUPLING])
        mark_section(program, workspace, i, changed)
        track[GIVEN_TANGENT], track[USED_TANGENT], channel[USED_COUPLING] = (
            spring[TANGENT],
            used,
            channel[COUPLING],
        )


@step
def mark_section(program: Program, workspace: Rows, i: int, changed: Mask) -> None:
    marks, partner = shifted(workspace, program.at.marks), program.partner[i - program.plain_count]
    mark(marks, program.first_column[i], changed)
    if partner >= 0:
        mark(marks, program.first_column[partner], changed)


@step
def expect_couplings(program: Program, workspace: Rows) -> None:
    """Add to the channels' expected forces what their last `CHANGE` does through their couplings."""
    for i in range(program.plain_count, program.spring_count):
        partner = program.partner[i - program.plain_count]
        if partner >= 0:
            channel = channel_rows(program, workspace, i)
            own, other = spring_rows(program, workspace, i)[1], spring_rows(program, workspace, partner)[1]
            coupling, change = channel[USED_COUPLING], channel_rows(program, workspace, partner)[CHANGE]
            own[EXPECTED] = multiply_add(coupling, change, own[EXPECTED])
            other[EXPECTED] = multiply_add(coupling, channel[CHANGE], other[EXPECTED])


@step
def commit_sections(program: Program, workspace: Rows, converged: Mask) -> Lanes:
    """Leave word for the fibers. Gives a sum that is 0 in the lanes in which no coupling has changed."""
    changed = splat(0.0)
    for i in range(program.plain_count, program.spring_count):
        spring, channel = spring_rows(program, workspace, i)[0], channel_rows(program, workspace, i)
        channel[MOVED] = spring[DEFORMATION] - spring[LAST_DEFORMATION]
        changed += abs(channel[COUPLING] - channel[USED_COUPLING])
    if program.spring_count > program.plain_count:
        workspace[ACCEPTED] = where(converged, 1.0, 0.0)
    return changed
