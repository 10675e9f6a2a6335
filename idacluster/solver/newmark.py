"""Time stepping, with every lane on its own clock.

Each pass makes one Newton iteration in all lanes. Those that converge commit their step and start the next; the
others iterate on, or cut their step. No lane waits for another, and none can alter another's arithmetic, so an
analysis gives the same bits in any batch.
"""

from typing import NamedTuple

import numpy as np

from idacluster.hysteresis.compiled import (
    DEFORMATION,
    FORCE,
    LAST_DEFORMATION,
    LAST_FORCE,
    TANGENT,
    commit_states,
)
from idacluster.hysteresis.fibers.layout import COUPLING
from idacluster.simd import Mask, any_lane, floor, minimum, splat, step, where
from idacluster.simd.memory import Numbers, Rows, call_address, mark, shifted
from idacluster.solver import stages
from idacluster.solver import workspace as row
from idacluster.solver.committing import collapsed_lanes
from idacluster.solver.cruising import COMMIT, CORRECT, CRUISE, REFACTORIZE, REVIEW
from idacluster.solver.dashpots import load_dashpots
from idacluster.solver.forces import hand_back_fibers, respond
from idacluster.solver.interface import Status
from idacluster.solver.line_search import LONGEST_CORRECTION, search_line
from idacluster.solver.program import Program, channel_rows, spring_rows, unbalance_of
from idacluster.solver.samples import add_to_history, add_to_residual_drift, look_ahead

_OK, _COLLAPSED, _NOT_CONVERGED = float(Status.OK), float(Status.COLLAPSED), float(Status.NOT_CONVERGED)
_LONGEST_PAUSE = 16
"""Passes between two tries at cruising."""


class Task(NamedTuple):
    """What all lanes of one call share."""

    ground: Numbers
    """The records one after the other, each followed by its free vibration and two more zeros."""
    collapse_drift: float
    isolation_drift: float
    """The same of the isolated story; NaN if there is none."""
    histories: Numbers
    spare_sample: int
    most_iterations: int
    least_stride: float


@step
def advance(program: Program, task: Task, workspace: Rows) -> None:
    """Go on until the analysis in some lane has ended."""
    active, stale, smooth, misses, pause = workspace[row.ACTIVE] > 0, True, False, 0, 0
    _begin(program, task, workspace)
    while True:
        if (stale or program.section_count) and not _run_unrolled(REFACTORIZE, program, task, workspace):
            stages.refactorize(program, workspace)
        if smooth:
            _run_unrolled(CRUISE, program, task, workspace)
            smooth = not any_lane(workspace[row.HELD_UP] > 0)
            # With a law that is curved throughout, cruising keeps failing, and is tried ever less often.
            misses = 0 if any_lane(workspace[row.CRUISED] > 0) else misses + 1
            pause = min(misses // 4, _LONGEST_PAUSE)
        else:
            look_ahead(task.ground, workspace)
            _iterate(program, task, workspace)
            smooth, pause = pause <= 0 and program.unrolled.steps > CRUISE, pause - 1
        stale = any_lane(workspace[row.STALE] > 0)
        add_to_residual_drift(program, workspace)
        if program.history_width and any_lane(workspace[row.SAMPLED] > 0):
            add_to_history(program, task.histories, workspace)

        collapsed = collapsed_lanes(program, workspace)
        finished = workspace[row.SAMPLE] >= workspace[row.LAST_SAMPLE]
        stuck = workspace[row.ITERATION] >= task.most_iterations
        if any_lane(active & (stuck | finished | collapsed | (workspace[row.STRIDE] < 1))):
            given_up = stuck & (workspace[row.STRIDE] <= task.least_stride)
            _change_steps(program, workspace, workspace[row.STARTING] > 0, stuck)
            stale, smooth = True, False
            outcome = where(collapsed, _COLLAPSED, where(finished, _OK, where(given_up, _NOT_CONVERGED, 0.0)))
            workspace[row.OUTCOME] = outcome
            if any_lane(active & (outcome > 0)):
                hand_back_fibers(program, workspace, active & (outcome > 0))
                return


@step
def _begin(program: Program, task: Task, workspace: Rows) -> None:
    settings = shifted(workspace, program.at.settings)
    settings[row.DRIFT_LIMIT], settings[row.ISOLATION_LIMIT] = (
        splat(task.collapse_drift),
        splat(task.isolation_drift),
    )
    settings[row.SPARE_SAMPLE] = splat(task.spare_sample)
    quiet = minimum(workspace[row.AVERAGE_FROM], workspace[row.LAST_SAMPLE])
    settings[row.LAST_QUIET] = where(workspace[row.ACTIVE] > 0, quiet, np.inf)
    _mark_all(program, workspace)


@step
def _iterate(program: Program, task: Task, workspace: Rows) -> None:
    if not _run_unrolled(CORRECT, program, task, workspace):
        stages.correct(program, workspace)
    respond(program, workspace)
    if not _run_unrolled(REVIEW, program, task, workspace):
        stages.note_review(program, workspace)
    # The first correction of a step often overshoots a corner, and the second nearly always mends that.
    unbalanced = workspace[row.BALANCED] == 0
    struggling = unbalanced & (workspace[row.ITERATION] > 0)
    too_long = unbalanced & (workspace[row.REACH] > LONGEST_CORRECTION)
    if any_lane(struggling | too_long) and search_line(program, workspace, struggling, too_long):
        stages.note_review(program, workspace)
    if not _run_unrolled(COMMIT, program, task, workspace):
        stages.commit(program, workspace)
    state, trial_state = shifted(workspace, program.at.state), shifted(workspace, program.at.trial_state)
    commit_states(program.laws, state, trial_state, workspace[row.STARTING] > 0)


@step
def _mark_all(program: Program, workspace: Rows) -> None:
    for column in range(program.elimination.size):
        mark(shifted(workspace, program.at.marks), column, splat(0.0) == 0)


@step
def _run_unrolled(stage: int, program: Program, task: Task, workspace: Rows) -> bool:
    """False if the program has no such form."""
    if program.unrolled.address:
        call_address(
            program.unrolled.address,
            (stage, program.unrolled.numbers, workspace, task.ground, task.histories),
        )
    return program.unrolled.address != 0


@step
def _change_steps(program: Program, workspace: Rows, converged: Mask, stuck: Mask) -> None:
    """Start a stuck step again at half its length, and double a cut step once that fits the grid again."""
    stride = workspace[row.STRIDE]
    doubles = workspace[row.PHASE] / (2 * stride)
    change = where(stuck, 0.5, where(converged & (stride < 1) & (doubles == floor(doubles)), 2.0, 1.0))
    workspace[row.STRIDE] *= change
    workspace[row.HALF_STEP] *= change
    workspace[row.RATE] /= change
    workspace[row.RATE_SQUARED] /= change * change
    workspace[row.ITERATION] = where(stuck, 0.0, workspace[row.ITERATION])
    workspace[row.STARTING] = where(stuck, 1.0, workspace[row.STARTING])
    for i in range(program.spring_count):
        spring, track = spring_rows(program, workspace, i)
        spring[TANGENT] = where(stuck, program.initial_stiffness[i], spring[TANGENT])
        unbalance = unbalance_of(program, i, 2 * spring[LAST_FORCE], spring[LAST_DEFORMATION])
        track[row.UNBALANCE] = where(stuck, unbalance, track[row.UNBALANCE])
    for i in range(program.plain_count, program.spring_count):
        (spring, track), channel = spring_rows(program, workspace, i), channel_rows(program, workspace, i)
        spring[DEFORMATION] = where(stuck, spring[LAST_DEFORMATION], spring[DEFORMATION])
        spring[FORCE] = where(stuck, spring[LAST_FORCE], spring[FORCE])
        track[row.EXPECTED] = where(stuck, spring[LAST_FORCE], track[row.EXPECTED])
        channel[COUPLING] = where(stuck, 0.0, channel[COUPLING])
    load_dashpots(program, workspace, stuck)
    _mark_all(program, workspace)
