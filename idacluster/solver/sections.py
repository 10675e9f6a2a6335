"""The stages of a pass for the channels of sections, in which the force in one depends on the others.

A section is taken whole, as three channels of which a plane one lacks the last. A correction gives most sections a
deformation. A *flexible* one is given a force, and works out its deformation: see `unknowns.py`. Its `UNBALANCE` is t.
"""

from typing import NamedTuple

from idacluster.hysteresis.compiled import (
    DEFORMATION,
    FORCE,
    LAST_DEFORMATION,
    LAST_FORCE,
    SPRING_ROWS,
    TANGENT,
)
from idacluster.hysteresis.fibers.layout import (
    ACCEPTED,
    CHANGE,
    CHANNEL_ROWS,
    COUPLED_FLEXIBILITY,
    COUPLING,
    FLEXIBILITY,
    JOINT_COUPLING,
    MOVED,
    USED_COUPLING,
)
from idacluster.simd import Lanes, Mask, maximum, multiply_add, splat, step, where
from idacluster.simd.memory import Rows, mark, shifted
from idacluster.solver import workspace as row
from idacluster.solver.program import Program, channel_rows, corrected_by, dashpot_rows, spring_rows
from idacluster.solver.workspace import TRACK_ROWS

LEAST_TANGENT = 1e-11
"""The share of its initial stiffness that is added to each channel, to keep the matrix regular. It must be too little
to show in the mismatch."""

Three = tuple[Lanes, Lanes, Lanes]


class _Section(NamedTuple):
    """Its first channel, and that one's rows."""

    first: int
    space: bool
    springs: Rows
    tracks: Rows
    channels: Rows


@step
def _section(program: Program, workspace: Rows, number: int) -> _Section:
    first = program.section_start[number]
    springs, tracks = spring_rows(program, workspace, first)
    space = program.section_start[number + 1] - first == 3
    return _Section(first, space, springs, tracks, channel_rows(program, workspace, first))


@step
def _three(rows: Rows, first: int, stride: int, space: bool) -> Three:
    return rows[first], rows[first + stride], rows[first + 2 * stride] if space else splat(0.0)


@step
def _couplings(channels: Rows, first: int, space: bool) -> Three:
    """Of the first channel with the second, the second with the third, and the third with the first."""
    if space:
        return _three(channels, first, CHANNEL_ROWS, True)
    return channels[first], splat(0.0), splat(0.0)


@step
def _put(rows: Rows, first: int, stride: int, space: bool, values: Three) -> None:
    rows[first], rows[first + stride] = values[0], values[1]
    if space:
        rows[first + 2 * stride] = values[2]


@step
def use_section_tangents(program: Program, workspace: Rows, least: Lanes) -> None:
    """`least` takes the place of `LEAST_TANGENT`."""
    for number in range(program.section_count):
        first, space, springs, tracks, channels = _section(program, workspace, number)
        changed = splat(0.0) != 0
        for i in range(3):
            if i < 2 or space:
                used = multiply_add(
                    least, program.initial_stiffness[first + i], springs[TANGENT + i * SPRING_ROWS]
                )
                changed |= used != tracks[row.USED_TANGENT + i * TRACK_ROWS]
                tracks[row.USED_TANGENT + i * TRACK_ROWS] = used
            if i == 0 or space:
                coupling = channels[COUPLING + i * CHANNEL_ROWS]
                changed |= coupling != channels[USED_COUPLING + i * CHANNEL_ROWS]
                channels[USED_COUPLING + i * CHANNEL_ROWS] = coupling
        mark(shifted(workspace, program.at.marks), program.first_column[first], changed)


@step
def invert_sections(program: Program, workspace: Rows) -> None:
    """Factorize the tangents of the flexible ones as LDLᵀ, and multiply out their flexibilities."""
    for number in range(program.section_count):
        first, space, _, tracks, channels = _section(program, workspace, number)
        if not program.flexible[first]:
            continue
        if program.dashpot_count:
            dashpots = dashpot_rows(program, workspace, first)
            k11, k22, k33 = _three(dashpots, row.JOINT_TANGENT, row.DASHPOT_ROWS, space)
            k12, k23, k31 = _couplings(channels, JOINT_COUPLING, space)
        else:
            k11, k22, k33 = _three(tracks, row.USED_TANGENT, TRACK_ROWS, space)
            k12, k23, k31 = _couplings(channels, USED_COUPLING, space)
        p1 = 1 / k11
        l21 = k12 * p1
        f22 = p2 = 1 / multiply_add(-l21, k12, k22)
        f12 = -l21 * p2
        f11 = multiply_add(-l21, f12, p1)
        tracks[row.PIVOT], tracks[row.PIVOT + TRACK_ROWS], tracks[row.MULTIPLIER] = p1, p2, l21
        if space:
            l31, left = k31 * p1, multiply_add(-l21, k31, k23)
            l32 = left * p2
            p3 = 1 / multiply_add(-l32, left, multiply_add(-l31, k31, k33))
            across = multiply_add(l21, l32, -l31)
            f31, f23 = across * p3, -l32 * p3
            f11, f12 = multiply_add(across, f31, f11), multiply_add(across, f23, f12)
            f22 = multiply_add(-l32, f23, f22)
            tracks[row.MULTIPLIER + TRACK_ROWS], tracks[row.MULTIPLIER + 2 * TRACK_ROWS] = l32, l31
            tracks[row.PIVOT + 2 * TRACK_ROWS] = channels[FLEXIBILITY + 2 * CHANNEL_ROWS] = p3
            channels[COUPLED_FLEXIBILITY + CHANNEL_ROWS] = f23
            channels[COUPLED_FLEXIBILITY + 2 * CHANNEL_ROWS] = f31
        channels[FLEXIBILITY], channels[FLEXIBILITY + CHANNEL_ROWS] = f11, f22
        channels[COUPLED_FLEXIBILITY] = f12


@step
def _deformed_by(section: _Section, forces: Three) -> Three:
    """From the factors: a section that flows is nearly singular, and its flexibility would lose its equilibrium."""
    tracks, l21 = section.tracks, section.tracks[row.MULTIPLIER]
    second = multiply_add(-l21, forces[0], forces[1])
    d1, d2, d3 = tracks[row.PIVOT] * forces[0], tracks[row.PIVOT + TRACK_ROWS] * second, splat(0.0)
    if section.space:
        l32, l31 = tracks[row.MULTIPLIER + TRACK_ROWS], tracks[row.MULTIPLIER + 2 * TRACK_ROWS]
        third = multiply_add(-l32, second, multiply_add(-l31, forces[0], forces[2]))
        d3 = tracks[row.PIVOT + 2 * TRACK_ROWS] * third
        d1, d2 = multiply_add(-l31, d3, d1), multiply_add(-l32, d3, d2)
    return multiply_add(-l21, d2, d1), d2, d3


@step
def load_sections(program: Program, workspace: Rows) -> None:
    """Give the flexible ones their f t."""
    for number in range(program.section_count):
        section = _section(program, workspace, number)
        if program.flexible[section.first]:
            slack = _deformed_by(section, _three(section.tracks, row.UNBALANCE, TRACK_ROWS, section.space))
            _put(section.tracks, row.SLACK, TRACK_ROWS, section.space, slack)


@step
def correct_sections(program: Program, workspace: Rows, starting: Mask, reach: Lanes) -> Lanes:
    """Move them by the correction. Gives the `REACH`, with theirs."""
    for number in range(program.section_count):
        first, space, springs, tracks, channels = section = _section(program, workspace, number)
        changes = (
            corrected_by(program, workspace, first),
            corrected_by(program, workspace, first + 1),
            corrected_by(program, workspace, first + 2) if space else splat(0.0),
        )
        if program.flexible[first]:
            excess = _three(tracks, row.UNBALANCE, TRACK_ROWS, space)
            forces = changes[0] - excess[0], changes[1] - excess[1], changes[2] - excess[2]
            changes = _deformed_by(section, forces)
        _put(channels, CHANGE, CHANNEL_ROWS, space, changes)
        for i in range(3):
            if i < 2 or space:
                reach = maximum(abs(changes[i]) * program.inverse_length[first + i], reach)
        deformations = _so_far(springs, LAST_DEFORMATION, DEFORMATION, starting, space)
        _move(section, deformations, _so_far(springs, LAST_FORCE, FORCE, starting, space), changes)
    return reach


@step
def _so_far(springs: Rows, last: int, trial: int, starting: Mask, space: bool) -> Three:
    old, new = _three(springs, last, SPRING_ROWS, space), _three(springs, trial, SPRING_ROWS, space)
    return where(starting, old[0], new[0]), where(starting, old[1], new[1]), where(starting, old[2], new[2])


@step
def move_sections_back(program: Program, workspace: Rows, lanes: Mask, share: Lanes) -> None:
    """By a share of the correction, which is negative."""
    for number in range(program.section_count):
        _, space, springs, tracks, channels = section = _section(program, workspace, number)
        whole = _three(channels, CHANGE, CHANNEL_ROWS, space)
        _move(
            section,
            _three(springs, DEFORMATION, SPRING_ROWS, space),
            _three(tracks, row.EXPECTED, TRACK_ROWS, space),
            (
                where(lanes, share * whole[0], 0.0),
                where(lanes, share * whole[1], 0.0),
                where(lanes, share * whole[2], 0.0),
            ),
        )


@step
def _move(section: _Section, deformations: Three, forces: Three, changes: Three) -> None:
    (_, space, springs, tracks, channels), (d1, d2, d3) = section, changes
    k11, k22, k33 = _three(tracks, row.USED_TANGENT, TRACK_ROWS, space)
    k12, k23, k31 = _couplings(channels, USED_COUPLING, space)
    s1 = multiply_add(k12, d2, multiply_add(k11, d1, forces[0]))
    s2, s3 = multiply_add(k12, d1, multiply_add(k22, d2, forces[1])), splat(0.0)
    if space:
        s1, s2 = multiply_add(k31, d3, s1), multiply_add(k23, d3, s2)
        s3 = multiply_add(k31, d1, multiply_add(k23, d2, multiply_add(k33, d3, forces[2])))
    _put(tracks, row.EXPECTED, TRACK_ROWS, space, (s1, s2, s3))
    moved = deformations[0] + d1, deformations[1] + d2, deformations[2] + d3
    _put(springs, DEFORMATION, SPRING_ROWS, space, moved)


@step
def commit_sections(program: Program, workspace: Rows, converged: Mask) -> Mask:
    """Also leaves word for the fibers. Gives the lanes in which a tangent has changed."""
    changed, left = splat(0.0) != 0, 1 - workspace[row.SHARE]
    for i in range(program.plain_count, program.spring_count):
        (spring, track), channel = spring_rows(program, workspace, i), channel_rows(program, workspace, i)
        trial_force, expected, last_force = spring[FORCE], track[row.EXPECTED], spring[LAST_FORCE]
        if program.flexible[i]:
            track[row.UNBALANCE] = multiply_add(left, track[row.UNBALANCE], trial_force - expected)
        else:
            track[row.UNBALANCE] = program.lever[i] * (trial_force + where(converged, expected, -expected))
        force = where(converged, trial_force, last_force)
        deformation = where(converged, spring[DEFORMATION], spring[LAST_DEFORMATION])
        channel[MOVED] = moved = deformation - spring[LAST_DEFORMATION]
        track[row.TWICE_WORK] = multiply_add(force + last_force, moved, track[row.TWICE_WORK])
        spring[LAST_DEFORMATION], spring[LAST_FORCE] = deformation, force
        tangent = multiply_add(splat(LEAST_TANGENT), program.initial_stiffness[i], spring[TANGENT])
        changed |= tangent != track[row.USED_TANGENT]
        if program.partner[i - program.plain_count] >= 0:
            changed |= channel[COUPLING] != channel[USED_COUPLING]
    if program.section_count:
        workspace[row.FIBER_CONTROL + ACCEPTED] = where(converged, 1.0, 0.0)
    return changed
