"""The memory of the time-history kernel: one array of rows, in which each lane is one analysis."""

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from idacluster.hysteresis.compiled import SPRING_ROWS
from idacluster.hysteresis.fibers import layout as fibers
from idacluster.simd import WIDTH
from idacluster.simd.memory import Numbers

# The first rows hold one number of each lane. A job sets those up to JOB_ROWS.
(
    ACTIVE,  # 1, or 0 in a lane without a job
    SCALE,  # turns the ground samples into m/s²
    SAMPLE,  # the place in the ground samples at which the current interval starts
    LAST_SAMPLE,
    AVERAGE_FROM,  # the first sample that counts toward the residual drift
    HISTORY_ORIGIN,  # where in the histories the sample at place 0 would go
    SUBSTEPS,
    SUBSTEP_SHARE,  # 1 / SUBSTEPS
    RATE,  # 2 / Δt of the current step
    RATE_SQUARED,
    HALF_STEP,  # Δt / 2
    GROUND_BEFORE,  # at the start of the interval between samples
    GROUND_AFTER,  # at its end
    GROUND,  # at the end of the last step
    JOB_ROWS,
) = range(15)
(
    ONE,
    LOADED,  # 1, or 0 without gravity
    STARTING,  # 1 at the first iteration of a step, else 0
    ITERATION,
    PHASE,  # substeps done in the interval
    STRIDE,  # the current step in substeps: 1, unless it was cut
    OUTCOME,  # a Status, once the analysis has ended
    POWER,  # of the ground motion, at the end of the last step
    INPUT_ENERGY,
    PEAK_INPUT_ENERGY,
    DAMPED_ENERGY,
    # These carry news from one stage of a pass to the next.
    TRIAL_GROUND,  # at the end of the current step
    GROUND_AHEAD,  # one sample after the interval
    REACH,  # the most that the correction deforms a spring
    SHARE,  # of the correction that the line search left
    WANTED_WORK,  # through the correction, of the forces that flexible sections lacked before it
    EXCESS_WORK,  # likewise, of the sections' mismatches
    BALANCED,  # 1 if the trial is in equilibrium
    TURNED,  # 1 if it has changed a tangent
    STALE,  # 1 if the matrix has changed
    SAMPLED,  # 1 on arriving at a sample
    PEAK_DRIFT,
    CRUISED,  # 1 if `cruise` took a step
    HELD_UP,  # 1 if it could not take the next
    FIBER_CONTROL,  # the first of the fibers' control rows
) = range(JOB_ROWS, JOB_ROWS + 25)
LANE_ROWS = FIBER_CONTROL + fibers.CONTROL_ROWS

# After these, each spring has the rows that its law uses, and further on these of the solver's.
(
    EXPECTED,  # the force that the tangent in use predicted
    GIVEN_TANGENT,  # by the law, when the matrix was factorized
    USED_TANGENT,  # in that matrix
    UNBALANCE,  # what the spring adds to the next residual
    TWICE_WORK,
    HIGHEST,  # deformation
    LOWEST,
    TRACK_ROWS,
) = range(8)

# These are set whenever the kernel goes on.
(
    DRIFT_LIMIT,
    ISOLATION_LIMIT,
    SPARE_SAMPLE,  # the place in the histories for what is not at a sample
    LAST_QUIET,  # the sample from which each step needs more than `cruise` does
    SETTING_ROWS,
) = range(5)

# With damping on the tangent stiffness, each spring has a dashpot beside it.
SPEED, VISCOSITY, VISCOUS_FORCE, PREVIOUS_DEFORMATION, JOINT_TANGENT, DASHPOT_ROWS = range(6)


class Regions(NamedTuple):
    """The first row of each part of the workspace. All before `kept` are set anew for a job, and are its result."""

    displacement: int
    velocity: int
    acceleration: int
    """Minus the restoring and damping forces over the mass: ü + ι a_g."""
    springs: int
    tracks: int
    channels: int
    dashpots: int
    peaks: int
    drift_sums: int
    fiber_tracks: int
    state: int
    fiber_state: int
    kept: int
    settings: int
    trial_state: int
    fiber_scratch: int
    members: int
    increment: int
    residual: int
    correction: int
    scaled: int
    pivots: int
    marks: int
    """On the columns of the factor that are out of date."""
    factor: int
    spare: int
    """A second copy of the kept rows, for `cruise`."""
    end: int


def regions(
    *,
    dofs: int,
    moving: int,
    springs: int,
    channels: int,
    dashpots: int,
    gauges: int,
    stories: int,
    states: int,
    fiber_states: int,
    fiber_scratch: int,
    fiber_tracks: int,
    members: int,
    entries: int,
) -> Regions:
    lengths = {
        "displacement": dofs,
        "velocity": moving,
        "acceleration": moving,
        "springs": SPRING_ROWS * springs,
        "tracks": TRACK_ROWS * springs,
        "channels": fibers.CHANNEL_ROWS * channels,
        "dashpots": DASHPOT_ROWS * dashpots,
        "peaks": gauges,
        "drift_sums": stories,
        "fiber_tracks": fibers.TRACK_ROWS * fiber_tracks,
        "state": states,
        "fiber_state": fiber_states,
        "kept": 0,
        "settings": SETTING_ROWS,
        "trial_state": states,
        "fiber_scratch": fiber_scratch,
        "members": members,
        "increment": dofs,
        "residual": dofs,
        "correction": dofs,
        "scaled": dofs,
        "pivots": dofs,
        "marks": dofs // WIDTH + 1,
        "factor": entries,
    }
    firsts = dict(zip([*lengths, "spare"], accumulate(lengths.values(), initial=LANE_ROWS), strict=True))
    return Regions(**firsts, end=firsts["spare"] + firsts["kept"])


def span(first: int, count: int, stride: int = 1) -> Numbers:
    """The rows of one quantity for each of several things."""
    return first + stride * np.arange(count)
