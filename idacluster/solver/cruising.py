"""Whole steps, one after the other, for as long as no spring turns a corner. Most steps are such.

This is only ever unrolled, with the laws inlined. Knowing that every lane starts and converges, it has no choices to
make and no trials to store. Each half of the lanes goes as far as it can, and one ordinary pass then takes both
around their corners.
"""

import numpy as np

from idacluster.hysteresis.compiled import commit_states
from idacluster.simd import any_lane
from idacluster.simd.memory import Numbers, Rows, shifted
from idacluster.solver import workspace as row
from idacluster.solver.committing import collapsed_lanes, end_step, move_by_correction
from idacluster.solver.forces import respond
from idacluster.solver.program import Program
from idacluster.solver.samples import add_to_history, look_ahead
from idacluster.solver.stages import commit, correct, note_review, refactorize, review


def cruise(program: Program, workspace: Rows, ground: Numbers, histories: Numbers) -> None:
    """The caller is to record the last step."""
    trace = workspace.trace
    workspace[row.CRUISED] = workspace[row.HELD_UP] = workspace[row.SAMPLED] = workspace[row.STALE] = 0.0
    trace.end_unless(workspace[row.ACTIVE] > 0)
    workspace[row.HELD_UP] = 1.0
    trace.end_if((workspace[row.ITERATION] > 0) | (workspace[row.STRIDE] < 1))
    with trace.again_and_again(program.at.spare) as loop:
        with loop.tentatively():
            _take_step(program, workspace, ground)
            workspace[row.CRUISED] = 1.0
        ending = workspace[row.SAMPLE] >= workspace[program.at.settings + row.LAST_QUIET]
        loop.leave_if(ending | collapsed_lanes(program, workspace) | (workspace[row.STALE] > 0))
        if program.history_width:
            loop.skip_unless(workspace[row.SAMPLED] > 0)
            add_to_history(program, histories, workspace)
    workspace[row.HELD_UP] = 0.0


def _take_step(program: Program, workspace: Rows, ground: Numbers) -> None:
    with workspace.trace.forgetting():
        workspace[row.STARTING] = workspace[row.SHARE] = workspace[row.STRIDE] = 1.0
        workspace[row.ITERATION] = 0.0
        look_ahead(ground, workspace)
        correct(program, workspace)
        respond(program, workspace)
        balanced, turned = review(program, workspace)
        any_lane(~balanced | turned)
        move_by_correction(program, workspace)
    at = program.at
    commit_states(program.laws, shifted(workspace, at.state), shifted(workspace, at.trial_state), np.True_)
    end_step(program, workspace, np.True_, np.False_)


STAGES = (refactorize, correct, note_review, commit, cruise)
"""All that can be unrolled."""
REFACTORIZE, CORRECT, REVIEW, COMMIT, CRUISE = range(len(STAGES))
