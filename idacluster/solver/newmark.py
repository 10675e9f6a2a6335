"""Time stepping, with every lane on its own clock.

Each pass makes one Newton iteration in all lanes. Those that converge commit their step and start the next; the
others iterate on, or cut their step. No lane waits for another, and none can alter another's arithmetic, so an
analysis gives the same bits in any batch.
"""

from typing import NamedTuple

import numpy as np

from idacluster.hysteresis.compiled import LAST_FORCE, TANGENT, commit_states
from idacluster.hysteresis.fibers import COUPLING
from idacluster.simd import Mask, any_lane, floor, minimum, splat, step, where
from idacluster.simd.memory import Numbers, Rows, call_address, gather, mark, scatter, shifted
from idacluster.solver import stages
from idacluster.solver import workspace as row
from idacluster.solver.forces import respond, visit_fibers
from idacluster.solver.interface import Status
from idacluster.solver.line_search import LONGEST_CORRECTION, search_line
from idacluster.solver.linear import combine
from idacluster.solver.program import FIRST_DRIFT_GAUGE, Program, channel_rows, spring_rows

_OK, _COLLAPSED, _NOT_CONVERGED = float(Status.OK), float(Status.COLLAPSED), float(Status.NOT_CONVERGED)


class Task(NamedTuple):
    """What all lanes of one call share."""

    ground: Numbers
    """The records one after the other, each followed by its free vibration and two more zeros."""
    collapse_drift: float
    isolation_drift: float
    """The same of the isolated story; NaN if there is none."""
    history_width: int
    histories: Numbers
    spare_sample: int
    most_iterations: int
    least_stride: float


@step
def advance(program: Program, task: Task, workspace: Rows) -> None:
    """Go on until the analysis in some lane has ended."""
    active, stale, smooth, cruising = workspace[row.ACTIVE] > 0, True, False, False
    _mark_all(program, workspace)
    while True:
        if stale and not _run_unrolled(stages.REFACTORIZE, program, workspace):
            stages.refactorize(program, workspace)
        if smooth:
            smooth, steps = _cruise(program, task, workspace)
            cruising = cruising or steps > 0
        else:
            # After one corner, cruising is tried again at once. Where it keeps failing, only after an easy step.
            easy = cruising or not any_lane(workspace[row.ITERATION] > 0)
            _look_ahead(task, workspace)
            _iterate(program, workspace)
            unsettled = any_lane((workspace[row.ITERATION] > 0) | (workspace[row.STRIDE] < 1))
            smooth = easy and not unsettled and program.unrolled.steps > stages.CRUISE
            cruising = cruising and not smooth
        stale = any_lane(workspace[row.STALE] > 0)
        _add_to_residual_drift(program, workspace)
        _add_to_history(program, task, workspace)

        collapsed = _collapsed(program, task, workspace)
        finished = workspace[row.SAMPLE] >= workspace[row.LAST_SAMPLE]
        stuck = workspace[row.ITERATION] >= task.most_iterations
        if any_lane(active & (stuck | finished | collapsed | (workspace[row.STRIDE] < 1))):
            given_up = stuck & (workspace[row.STRIDE] <= task.least_stride)
            _change_steps(program, workspace, workspace[row.STARTING] > 0, stuck)
            stale, smooth = True, False
            outcome = where(collapsed, _COLLAPSED, where(finished, _OK, where(given_up, _NOT_CONVERGED, 0.0)))
            workspace[row.OUTCOME] = outcome
            if any_lane(active & (outcome > 0)):
                visit_fibers(program, workspace, False)
                return


@step
def _cruise(program: Program, task: Task, workspace: Rows) -> tuple[bool, int]:
    """Take whole steps until a lane needs more. Gives whether all lanes took the last, and how many they all took."""
    quiet = minimum(workspace[row.AVERAGE_FROM], workspace[row.LAST_SAMPLE])
    quiet, steps = where(workspace[row.ACTIVE] > 0, quiet, np.inf), 0
    while True:
        _look_ahead(task, workspace)
        workspace[row.CRUISED] = workspace[row.SAMPLED] = workspace[row.STALE] = splat(0.0)
        call_address(program.unrolled.address, (stages.CRUISE, program.unrolled.numbers, workspace))
        held_up = workspace[row.CRUISED] <= workspace[row.STALE]
        ending = (workspace[row.SAMPLE] >= quiet) | _collapsed(program, task, workspace)
        if any_lane(held_up | ending):
            all_moved = not any_lane(workspace[row.CRUISED] == 0)
            return all_moved, steps + all_moved
        _add_to_history(program, task, workspace)
        steps += 1


@step
def _look_ahead(task: Task, workspace: Rows) -> None:
    workspace[row.GROUND_AHEAD] = workspace[row.SCALE] * gather(
        shifted(task.ground, 2), workspace[row.SAMPLE]
    )


@step
def _collapsed(program: Program, task: Task, workspace: Rows) -> Mask:
    collapsed = workspace[row.PEAK_DRIFT] >= task.collapse_drift
    if program.isolated_story >= 0:
        collapsed |= (
            workspace[program.at.peaks + FIRST_DRIFT_GAUGE + program.isolated_story] >= task.isolation_drift
        )
    return collapsed


@step
def _iterate(program: Program, workspace: Rows) -> None:
    if not _run_unrolled(stages.CORRECT, program, workspace):
        stages.correct(program, workspace)
    respond(program, workspace)
    # The first correction of a step often overshoots a corner, and the second nearly always mends that.
    struggling, too_long = workspace[row.ITERATION] > 0, workspace[row.REACH] > LONGEST_CORRECTION
    if any_lane(struggling | too_long):
        unbalanced = ~stages.review(program, workspace)[0]
        if any_lane(unbalanced & (struggling | too_long)):
            search_line(program, workspace, unbalanced & struggling, unbalanced & too_long)
    if not _run_unrolled(stages.COMMIT, program, workspace):
        stages.commit(program, workspace)
    state, trial_state = shifted(workspace, program.at.state), shifted(workspace, program.at.trial_state)
    commit_states(program.laws, state, trial_state, workspace[row.STARTING] > 0)


@step
def _mark_all(program: Program, workspace: Rows) -> None:
    for column in range(program.elimination.size):
        mark(shifted(workspace, program.at.marks), column, splat(0.0) == 0)


@step
def _run_unrolled(stage: int, program: Program, workspace: Rows) -> bool:
    """False if the program has no such form."""
    if program.unrolled.address:
        call_address(program.unrolled.address, (stage, program.unrolled.numbers, workspace))
    return program.unrolled.address != 0


@step
def _add_to_residual_drift(program: Program, workspace: Rows) -> None:
    averaging = (workspace[row.SAMPLED] > 0) & (workspace[row.SAMPLE] >= workspace[row.AVERAGE_FROM])
    if any_lane(averaging):
        for story in range(program.stories):
            drift = combine(program.gauges, FIRST_DRIFT_GAUGE + story, workspace, splat(0.0))
            workspace[program.at.drift_sums + story] += where(averaging, drift, 0.0)


@step
def _add_to_history(program: Program, task: Task, workspace: Rows) -> None:
    """Lanes that are not at a sample of their record write to the spare one at the end."""
    sampled = workspace[row.SAMPLED] > 0
    if task.history_width and any_lane(sampled):
        place = workspace[row.HISTORY_ORIGIN] + workspace[row.SAMPLE] * task.history_width
        place = where(sampled, place, task.spare_sample)
        for channel in range(task.history_width):
            scatter(
                shifted(task.histories, channel),
                place,
                combine(program.recorded, channel, workspace, splat(0.0)),
            )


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
        track[row.UNBALANCE] = where(stuck, 2 * spring[LAST_FORCE], track[row.UNBALANCE])
    for i in range(program.plain_count, program.spring_count):
        channel = channel_rows(program, workspace, i)
        channel[COUPLING] = where(stuck, 0.0, channel[COUPLING])
    _mark_all(program, workspace)
