"""Shortening Newton corrections that go too far.

One that overshoots the least energy along it would make Newton cycle between the corners of stiff hinges. And where
all the hinges around a joint are flat, one can spin the joint until they have all broken, which is in equilibrium too.
"""

from idacluster.hysteresis.compiled import DEFORMATION, FORCE
from idacluster.simd import Lanes, Mask, any_lane, maximum, minimum, splat, step, where
from idacluster.simd.memory import Rows
from idacluster.solver.forces import respond
from idacluster.solver.members import move_members_back
from idacluster.solver.program import Program, corrected_by, spring_rows
from idacluster.solver.sections import move_sections_back, review_sections
from idacluster.solver.workspace import EXCESS_WORK, EXPECTED, REACH, SHARE, USED_TANGENT, WANTED_WORK

LONGEST_CORRECTION = 0.03
"""Of any spring, as a drift, a rotation or a strain. A correction that ends in equilibrium may be longer."""

_OVERSHOOT = 0.3
_MOST_SEARCHES = 40


@step
def search_line(program: Program, workspace: Rows, searching: Mask, too_long: Mask) -> bool:
    """Move the springs back along the correction, and note the share of it that each lane is to take. False if
    all take the whole."""
    share = splat(1.0)
    if any_lane(too_long):
        share = where(too_long, LONGEST_CORRECTION / workspace[REACH], 1.0)
        _move_back(program, workspace, too_long, share - 1)
    downhill = workspace[WANTED_WORK]
    for dof in range(program.elimination.size):
        downhill += workspace[program.at.correction + dof] * workspace[program.at.residual + dof]
    low, high, slope = splat(0.0), share, _slope(program, workspace, share, downhill)
    slope_low, slope_high = splat(1.0), slope
    searching &= (downhill > 0) & (slope < -_OVERSHOOT)
    for _ in range(_MOST_SEARCHES):
        if not any_lane(searching):
            break
        # False position, kept off the ends so that it cannot stall.
        part = minimum(maximum(slope_low / (slope_low - slope_high), 0.1), 0.9)
        wanted = where(searching, low + part * (high - low), share)
        _move_back(program, workspace, searching, wanted - share)
        share = wanted
        slope = _slope(program, workspace, share, downhill)
        short = slope > 0
        low, slope_low = where(short, share, low), where(short, slope, slope_low)
        high, slope_high = where(short, high, share), where(short, slope_high, slope)
        searching &= abs(slope) > _OVERSHOOT
    workspace[SHARE] = share
    return any_lane(share != 1)


@step
def _move_back(program: Program, workspace: Rows, lanes: Mask, share: Lanes) -> None:
    for i in range(program.plain_count):
        spring, track = spring_rows(program, workspace, i)
        back = where(lanes, share * corrected_by(program, workspace, i), 0.0)
        spring[DEFORMATION] += back
        track[EXPECTED] += track[USED_TANGENT] * back
    move_sections_back(program, workspace, lanes, share)
    move_members_back(program, workspace, lanes, share)
    respond(program, workspace)
    review_sections(program, workspace, splat(0.0))


@step
def _slope(program: Program, workspace: Rows, share: Lanes, downhill: Lanes) -> Lanes:
    """The work of the residual through the correction, at a share of it, over that work at its start."""
    resisted = workspace[EXCESS_WORK] + (1 - share) * workspace[WANTED_WORK]
    for i in range(program.plain_count):
        spring, track = spring_rows(program, workspace, i)
        mismatch = program.size[i] * (spring[FORCE] - track[EXPECTED])
        resisted += corrected_by(program, workspace, i) * mismatch
    return 1 - share - resisted / downhill
