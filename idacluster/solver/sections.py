"""The stages of a pass for the channels of sections, in which the force in one depends on the others.

A correction gives a *stiff* section a deformation. For the flexible ones, see `members.py`.
"""

from idacluster.hysteresis.compiled import (
    DEFORMATION,
    FORCE,
    LAST_DEFORMATION,
    LAST_FORCE,
    SPRING_ROWS,
)
from idacluster.hysteresis.fibers.layout import (
    ACCEPTED,
    CHANGE,
    CHANNEL_ROWS,
    JOINT_COUPLING,
    MOVED,
    USED_COUPLING,
)
from idacluster.simd import Lanes, Mask, multiply_add, splat, step, where
from idacluster.simd.memory import Rows, mark, shifted
from idacluster.solver import workspace as row
from idacluster.solver.program import Program, channel_rows, corrected_by, dashpot_rows, spring_rows
from idacluster.solver.section_rows import (
    Section,
    Three,
    couplings,
    deform,
    differ,
    in_space,
    plus_product,
    put,
    put_couplings,
    reach_of,
    section_of,
    share_of,
    tangents_of,
    three,
    with_dashpots,
)
from idacluster.solver.workspace import TRACK_ROWS


@step
def ready_sections(program: Program, workspace: Rows, least: Lanes) -> None:
    """The stiff ones, for a correction. See `tangents_of` for `least`."""
    for number in range(program.stiff_count):
        if in_space(program, number):
            _ready(program, workspace, section_of(program, workspace, number, True), least)
        else:
            _ready(program, workspace, section_of(program, workspace, number, False), least)


@step
def _ready(program: Program, workspace: Rows, section: Section, least: Lanes) -> None:
    first, space, _, tracks, channels = section
    own, mutual = tangents_of(program, section, least)
    changed = differ(own, three(tracks, row.USED_TANGENT, TRACK_ROWS, space))
    changed |= differ(mutual, couplings(channels, USED_COUPLING, space))
    put(tracks, row.USED_TANGENT, TRACK_ROWS, space, own)
    put_couplings(channels, USED_COUPLING, space, mutual)
    if program.dashpot_count:
        dashpots = dashpot_rows(program, workspace, first)
        own, mutual = with_dashpots(program, workspace, section, (own, mutual))
        changed |= differ(own, three(dashpots, row.JOINT_TANGENT, row.DASHPOT_ROWS, space))
        changed |= differ(mutual, couplings(channels, JOINT_COUPLING, space))
        put(dashpots, row.JOINT_TANGENT, row.DASHPOT_ROWS, space, own)
        put_couplings(channels, JOINT_COUPLING, space, mutual)
    mark(shifted(workspace, program.at.marks), program.first_column[first], changed)


@step
def correct_sections(program: Program, workspace: Rows, reach: Lanes) -> Lanes:
    """Move the stiff ones by the correction. Gives the `REACH`, with theirs.

    When a step starts or is cut, a section's trial is its last point.
    """
    for number in range(program.stiff_count):
        if in_space(program, number):
            reach = _correct(program, workspace, section_of(program, workspace, number, True), reach)
        else:
            reach = _correct(program, workspace, section_of(program, workspace, number, False), reach)
    return reach


@step
def _correct(program: Program, workspace: Rows, section: Section, reach: Lanes) -> Lanes:
    first, space, springs, _, channels = section
    changes = (
        corrected_by(program, workspace, first),
        corrected_by(program, workspace, first + 1),
        corrected_by(program, workspace, first + 2) if space else splat(0.0),
    )
    put(channels, CHANGE, CHANNEL_ROWS, space, changes)
    _move(section, three(springs, FORCE, SPRING_ROWS, space), changes)
    return reach_of(program, section, changes, reach)


@step
def move_sections_back(program: Program, workspace: Rows, lanes: Mask, share: Lanes) -> None:
    """The stiff ones, by a share of the correction, which is negative."""
    for number in range(program.stiff_count):
        section = section_of(program, workspace, number, in_space(program, number))
        _, space, _, tracks, channels = section
        back = share_of(three(channels, CHANGE, CHANNEL_ROWS, space), lanes, share)
        _move(section, three(tracks, row.EXPECTED, TRACK_ROWS, space), back)


@step
def _move(section: Section, forces: Three, changes: Three) -> None:
    _, space, _, tracks, channels = section
    own, mutual = (
        three(tracks, row.USED_TANGENT, TRACK_ROWS, space),
        couplings(channels, USED_COUPLING, space),
    )
    put(tracks, row.EXPECTED, TRACK_ROWS, space, plus_product(forces, own, mutual, changes, space))
    deform(section, changes)


@step
def review_sections(program: Program, workspace: Rows, mismatch: Lanes) -> Lanes:
    """Gives the sum of mismatches, with those of all sections. Notes their work through the correction."""
    work = splat(0.0)
    for i in range(program.plain_count, program.spring_count):
        spring, track = spring_rows(program, workspace, i)
        excess = spring[FORCE] - track[row.EXPECTED]
        mismatch = multiply_add(abs(excess), program.inverse_strength[i], mismatch)
        work = multiply_add(excess, channel_rows(program, workspace, i)[CHANGE], work)
    if program.section_count:
        workspace[row.EXCESS_WORK] = work
    return mismatch


@step
def commit_sections(program: Program, workspace: Rows, converged: Mask) -> None:
    """All of them. Also leaves word for the fibers."""
    for i in range(program.plain_count, program.spring_count):
        (spring, track), channel = spring_rows(program, workspace, i), channel_rows(program, workspace, i)
        trial_force, last_force, last = spring[FORCE], spring[LAST_FORCE], spring[LAST_DEFORMATION]
        if not program.flexible[i]:
            expected = track[row.EXPECTED]
            track[row.UNBALANCE] = program.lever[i] * (trial_force + where(converged, expected, -expected))
        force, deformation = (
            where(converged, trial_force, last_force),
            where(converged, spring[DEFORMATION], last),
        )
        channel[MOVED] = moved = deformation - last
        track[row.TWICE_WORK] = multiply_add(force + last_force, moved, track[row.TWICE_WORK])
        spring[LAST_DEFORMATION], spring[LAST_FORCE] = deformation, force
    if program.section_count:
        workspace[row.FIBER_CONTROL + ACCEPTED] = where(converged, 1.0, 0.0)
