"""The stages of a pass for force-based members, whose forces are condensed one by one: see `unknowns.py`.

Their sections are *flexible*: a correction gives each a force, and it works out its deformation. Its `EXPECTED` force
is the one that equilibrium asks of its fibers, and w is that less the one they give.
"""

from typing import NamedTuple

from idacluster.hysteresis.compiled import FORCE, SPRING_ROWS
from idacluster.hysteresis.fibers.layout import CHANGE, CHANNEL_ROWS
from idacluster.simd import Lanes, Mask, multiply_add, splat, step
from idacluster.simd.memory import Numbers, Rows, mark, shifted
from idacluster.solver import member_rows as at
from idacluster.solver import workspace as row
from idacluster.solver.dense import factorize_dense, invert_dense, solve_dense, triangle
from idacluster.solver.linear import combine
from idacluster.solver.program import Program
from idacluster.solver.section_rows import (
    Section,
    Three,
    deform,
    deformed_by,
    differ,
    factorize_section,
    in_space,
    nothing,
    plus,
    plus_product,
    put,
    reach_of,
    section_of,
    share_of,
    sum_of,
    tangents_of,
    three,
    viscosities_of,
    with_dashpots,
)
from idacluster.solver.workspace import EXPECTED, TRACK_ROWS


class _Member(NamedTuple):
    number: int
    space: bool
    size: int
    """How many forces it has."""
    first_section: int
    end_section: int
    rows: Rows
    forces: Rows
    """What the correction adds to them."""


@step
def _in_space(program: Program, number: int) -> bool:
    return in_space(program, program.members.section_start[number])


@step
def _member_of(program: Program, workspace: Rows, number: int, space: bool) -> _Member:
    members = program.members
    return _Member(
        number,
        space,
        at.force_count(space),
        members.section_start[number],
        members.section_start[number + 1],
        shifted(workspace, program.at.members + members.first_row[number]),
        shifted(workspace, program.at.correction + members.first_force[number]),
    )


@step
def _own(program: Program, member: _Member, section: int) -> tuple[Numbers, Rows]:
    """The shapes of one of its sections, and the rows for that one's factors."""
    first = at.first_section_row(member.space) + (section - member.first_section) * at.section_rows(
        member.space
    )
    return shifted(program.members.shapes, at.SHAPES * (section - program.stiff_count)), shifted(
        member.rows, first
    )


@step
def _wanting(section: Section) -> Three:
    """w."""
    expected = three(section.tracks, EXPECTED, TRACK_ROWS, section.space)
    given = three(section.springs, FORCE, SPRING_ROWS, section.space)
    return expected[0] - given[0], expected[1] - given[1], expected[2] - given[2]


@step
def ready_members(program: Program, workspace: Rows, least: Lanes) -> None:
    """As `ready_sections`. The second loop is short enough for the processor to overlap its divisions."""
    for number in range(program.members.total):
        if _in_space(program, number):
            _add_up(program, workspace, _member_of(program, workspace, number, True), least)
        else:
            _add_up(program, workspace, _member_of(program, workspace, number, False), least)
    for number in range(program.members.total):
        if _in_space(program, number):
            _invert(_member_of(program, workspace, number, True))
        else:
            _invert(_member_of(program, workspace, number, False))


@step
def _add_up(program: Program, workspace: Rows, member: _Member, least: Lanes) -> None:
    """Its flexibility, which is symmetric within each pair of moments too."""
    space, rows = member.space, member.rows
    axial = bending = axial_across = mutual = across = nothing()
    for number in range(member.first_section, member.end_section):
        section, (shapes, factors) = (
            section_of(program, workspace, number, space),
            _own(program, member, number),
        )
        tangents = with_dashpots(program, workspace, section, tangents_of(program, section, least))
        (f11, f22, f33), (f12, f23, f31) = factorize_section(factors, tangents, space)
        by_axial, by_moments = (
            three(shapes, at.AXIAL_PRODUCTS, 1, True),
            three(shapes, at.MOMENT_PRODUCTS, 1, True),
        )
        axial, bending = _plus_each(axial, by_axial, (f11, f12, f12)), plus(bending, f22, by_moments)
        if space:
            axial_across = plus(axial_across, f31, by_axial)
            mutual, across = plus(mutual, f23, by_moments), plus(across, f33, by_moments)
    changed = _replace(rows, at.PLANE_AXIAL, axial) | _replace(rows, at.PLANE_BENDING, bending)
    if space:
        changed |= _replace(rows, at.AXIAL_ACROSS, (axial[0], axial_across[1], axial_across[2]))
        changed |= _replace(rows, at.MUTUAL, mutual) | _replace(rows, at.ACROSS, across)
        rows[at.MUTUAL_AGAIN] = mutual[1]
    mark(shifted(workspace, program.at.marks), program.members.first_column[member.number], changed)

    stretch = turn = nothing()
    for number in range(member.first_section, member.end_section):
        section, (shapes, factors) = (
            section_of(program, workspace, number, space),
            _own(program, member, number),
        )
        (d1, d2, d3), shares = deformed_by(factors, _wanting(section), space), three(shapes, 0, 1, True)
        stretch, turn = _plus_each(stretch, shares, (d1, d2, d2)), plus(turn, d3, shares)
    release = shifted(rows, at.first_release_row(space))
    put(release, 0, 1, True, stretch)
    if space:
        release[3], release[4] = turn[1], turn[2]


@step
def _plus_each(start: Three, factors: Three, terms: Three) -> Three:
    return (
        multiply_add(factors[0], terms[0], start[0]),
        multiply_add(factors[1], terms[1], start[1]),
        multiply_add(factors[2], terms[2], start[2]),
    )


@step
def _replace(rows: Rows, places: tuple[int, int, int], values: Three) -> Mask:
    """Gives the lanes in which that changes them."""
    changed = differ(values, (rows[places[0]], rows[places[1]], rows[places[2]]))
    rows[places[0]], rows[places[1]], rows[places[2]] = values
    return changed


@step
def _invert(member: _Member) -> None:
    """Only the matrix takes its stiffness. With a section that flows, forces from that would be far off."""
    space, size = member.space, member.size
    factor, stiffness = (
        shifted(member.rows, triangle(size)),
        shifted(member.rows, at.first_stiffness_row(space)),
    )
    factorize_dense(member.rows, factor, size)
    solve_dense(factor, shifted(member.rows, at.first_release_row(space)), size)
    invert_dense(factor, stiffness, size)


@step
def load_members(program: Program, workspace: Rows) -> None:
    """Add Aᵀh to the loads of a correction."""
    correction = shifted(workspace, program.at.correction)
    for dof in range(program.elimination.size if program.members.total else 0):
        correction[dof] = combine(program.members.loads, dof, workspace, correction[dof])


@step
def correct_members(program: Program, workspace: Rows, reach: Lanes) -> Lanes:
    """As `correct_sections`. Notes the work of w through the correction."""
    for number in range(program.members.total):
        if _in_space(program, number):
            _find_forces(program, workspace, _member_of(program, workspace, number, True))
        else:
            _find_forces(program, workspace, _member_of(program, workspace, number, False))
    work = splat(0.0)
    for number in range(program.members.total):
        if _in_space(program, number):
            reach, work = _correct(
                program, workspace, _member_of(program, workspace, number, True), reach, work
            )
        else:
            reach, work = _correct(
                program, workspace, _member_of(program, workspace, number, False), reach, work
            )
    if program.section_count:
        workspace[row.WANTED_WORK] = work
    return reach


@step
def _find_forces(program: Program, workspace: Rows, member: _Member) -> None:
    first, forces = program.members.first_force[member.number], member.forces
    for i in range(member.size):
        forces[i] = combine(program.members.chords, first + i, workspace, splat(0.0))
    solve_dense(shifted(member.rows, triangle(member.size)), forces, member.size)
    for i in range(member.size):
        forces[i] -= member.rows[at.first_release_row(member.space) + i]


@step
def _correct(
    program: Program, workspace: Rows, member: _Member, reach: Lanes, work: Lanes
) -> tuple[Lanes, Lanes]:
    space = member.space
    for number in range(member.first_section, member.end_section):
        section, (shapes, factors) = (
            section_of(program, workspace, number, space),
            _own(program, member, number),
        )
        forces, wanting = _shared_out(member, shapes), _wanting(section)
        changes = deformed_by(factors, sum_of(forces, wanting), space)
        put(section.channels, CHANGE, CHANNEL_ROWS, space, changes)
        _move(program, workspace, section, forces, changes)
        reach = reach_of(program, section, changes, reach)
        work = multiply_add(wanting[1], changes[1], multiply_add(wanting[0], changes[0], work))
        if space:
            work = multiply_add(wanting[2], changes[2], work)
    return reach, work


@step
def _shared_out(member: _Member, shapes: Numbers) -> Three:
    """CᵀΔq, for one section."""
    forces, axial, near, far = member.forces, shapes[0], shapes[1], shapes[2]
    across = multiply_add(far, forces[4], near * forces[3]) if member.space else splat(0.0)
    return axial * forces[0], multiply_add(far, forces[2], near * forces[1]), across


@step
def _move(program: Program, workspace: Rows, section: Section, forces: Three, changes: Three) -> None:
    """Its dashpots take their part of the forces."""
    _, space, _, tracks, _ = section
    if program.dashpot_count:
        own, mutual = viscosities_of(program, workspace, section)
        forces = plus(forces, -workspace[row.RATE], plus_product(nothing(), own, mutual, changes, space))
    put(tracks, EXPECTED, TRACK_ROWS, space, sum_of(three(tracks, EXPECTED, TRACK_ROWS, space), forces))
    deform(section, changes)


@step
def move_members_back(program: Program, workspace: Rows, lanes: Mask, share: Lanes) -> None:
    """As `move_sections_back`."""
    for which in range(program.members.total):
        member = _member_of(program, workspace, which, _in_space(program, which))
        for number in range(member.first_section, member.end_section):
            section = section_of(program, workspace, number, member.space)
            forces = _shared_out(member, _own(program, member, number)[0])
            changes = three(section.channels, CHANGE, CHANNEL_ROWS, member.space)
            _move(
                program, workspace, section, share_of(forces, lanes, share), share_of(changes, lanes, share)
            )
