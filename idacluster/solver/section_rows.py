"""A section taken whole: as three channels, of which a plane one lacks the last."""

from typing import NamedTuple

from idacluster.hysteresis.compiled import DEFORMATION, SPRING_ROWS, TANGENT
from idacluster.hysteresis.fibers.layout import CHANNEL_ROWS, COUPLED_VISCOSITY, COUPLING, Three
from idacluster.simd import Lanes, Mask, maximum, multiply_add, splat, step, where
from idacluster.simd.memory import Rows
from idacluster.solver.program import Program, channel_rows, dashpot_rows, spring_rows
from idacluster.solver.workspace import DASHPOT_ROWS, RATE, VISCOSITY

Symmetric = tuple[Three, Three]
"""A matrix, as its diagonal and its `couplings`."""

_P1, _P2, _L21, _P3, _L32, _L31 = range(6)
"""The factors of its tangents: 1/D and L."""


class Section(NamedTuple):
    """Its first channel, and that one's rows."""

    first: int
    space: bool
    springs: Rows
    tracks: Rows
    channels: Rows


@step
def in_space(program: Program, number: int) -> bool:
    """Stages branch on it first, so that the code for the plane is compiled without a third channel."""
    return bool(program.channel_count[number] == 3)


@step
def section_of(program: Program, workspace: Rows, number: int, space: bool) -> Section:
    first = program.first_channel[number]
    springs, tracks = spring_rows(program, workspace, first)
    return Section(first, space, springs, tracks, channel_rows(program, workspace, first))


@step
def three(rows: Rows, first: int, stride: int, space: bool) -> Three:
    third = splat(rows[first + 2 * stride]) if space else splat(0.0)
    return splat(rows[first]), splat(rows[first + stride]), third


@step
def couplings(channels: Rows, first: int, space: bool) -> Three:
    """Of the first channel with the second, the second with the third, and the third with the first."""
    if space:
        return three(channels, first, CHANNEL_ROWS, True)
    return channels[first], splat(0.0), splat(0.0)


@step
def put(rows: Rows, first: int, stride: int, space: bool, values: Three) -> None:
    rows[first], rows[first + stride] = values[0], values[1]
    if space:
        rows[first + 2 * stride] = values[2]


@step
def put_couplings(channels: Rows, first: int, space: bool, values: Three) -> None:
    channels[first] = values[0]
    if space:
        channels[first + CHANNEL_ROWS], channels[first + 2 * CHANNEL_ROWS] = values[1], values[2]


@step
def plus(start: Three, factor: Lanes, terms: Three) -> Three:
    return (
        multiply_add(factor, terms[0], start[0]),
        multiply_add(factor, terms[1], start[1]),
        multiply_add(factor, terms[2], start[2]),
    )


@step
def sum_of(ours: Three, theirs: Three) -> Three:
    return ours[0] + theirs[0], ours[1] + theirs[1], ours[2] + theirs[2]


@step
def share_of(whole: Three, lanes: Mask, share: Lanes) -> Three:
    """Nothing in the other lanes."""
    return chosen(lanes, plus(nothing(), share, whole), nothing())


@step
def differ(ours: Three, theirs: Three) -> Mask:
    return (ours[0] != theirs[0]) | (ours[1] != theirs[1]) | (ours[2] != theirs[2])


@step
def chosen(lanes: Mask, ours: Three, otherwise: Three) -> Three:
    return (
        where(lanes, ours[0], otherwise[0]),
        where(lanes, ours[1], otherwise[1]),
        where(lanes, ours[2], otherwise[2]),
    )


@step
def plus_product(start: Three, own: Three, mutual: Three, vector: Three, space: bool) -> Three:
    """With a symmetric matrix, given as its diagonal and its `couplings`."""
    (k11, k22, k33), (k12, k23, k31), (d1, d2, d3) = own, mutual, vector
    s1 = multiply_add(k12, d2, multiply_add(k11, d1, start[0]))
    s2, s3 = multiply_add(k12, d1, multiply_add(k22, d2, start[1])), splat(0.0)
    if space:
        s1, s2 = multiply_add(k31, d3, s1), multiply_add(k23, d3, s2)
        s3 = multiply_add(k31, d1, multiply_add(k23, d2, multiply_add(k33, d3, start[2])))
    return s1, s2, s3


@step
def nothing() -> Three:
    return splat(0.0), splat(0.0), splat(0.0)


@step
def tangents_of(program: Program, section: Section, least: Lanes) -> Symmetric:
    """The share `least` of its initial stiffness is added to each channel's."""
    first, space, springs, _, channels = section
    initial = three(program.initial_stiffness, first, 1, space)
    return plus(three(springs, TANGENT, SPRING_ROWS, space), least, initial), couplings(
        channels, COUPLING, space
    )


@step
def viscosities_of(program: Program, workspace: Rows, section: Section) -> Symmetric:
    own = three(dashpot_rows(program, workspace, section.first), VISCOSITY, DASHPOT_ROWS, section.space)
    return own, couplings(section.channels, COUPLED_VISCOSITY, section.space)


@step
def with_dashpots(program: Program, workspace: Rows, section: Section, tangents: Symmetric) -> Symmetric:
    if not program.dashpot_count:
        return tangents
    (own, mutual), rate = viscosities_of(program, workspace, section), workspace[RATE]
    return plus(tangents[0], rate, own), plus(tangents[1], rate, mutual)


@step
def deform(section: Section, changes: Three) -> None:
    before = three(section.springs, DEFORMATION, SPRING_ROWS, section.space)
    put(section.springs, DEFORMATION, SPRING_ROWS, section.space, sum_of(before, changes))


@step
def reach_of(program: Program, section: Section, changes: Three, reach: Lanes) -> Lanes:
    """The `REACH`, with its own."""
    lengths = three(program.inverse_length, section.first, 1, section.space)
    own = maximum(abs(changes[0]) * lengths[0], abs(changes[1]) * lengths[1])
    return maximum(maximum(abs(changes[2]) * lengths[2], own) if section.space else own, reach)


@step
def factorize_section(factors: Rows, tangents: Symmetric, space: bool) -> Symmetric:
    """Gives its flexibilities."""
    (k11, k22, k33), (k12, k23, k31) = tangents
    minor = multiply_add(k11, k22, -k12 * k12)
    both = 1 / (k11 * minor)  # one division for two
    factors[_P1] = p1 = both * minor
    factors[_P2] = f22 = p2 = both * k11 * k11
    factors[_L21] = l21 = k12 * p1
    f12 = -l21 * p2
    f11 = multiply_add(-l21, f12, p1)
    p3 = f23 = f31 = splat(0.0)
    if space:
        l31, left = k31 * p1, multiply_add(-l21, k31, k23)
        l32 = left * p2
        p3 = 1 / multiply_add(-l32, left, multiply_add(-l31, k31, k33))
        across = multiply_add(l21, l32, -l31)
        f31, f23 = across * p3, -l32 * p3
        f11, f12 = multiply_add(across, f31, f11), multiply_add(across, f23, f12)
        f22 = multiply_add(-l32, f23, f22)
        factors[_P3], factors[_L32], factors[_L31] = p3, l32, l31
    return (f11, f22, p3), (f12, f23, f31)


@step
def deformed_by(factors: Rows, forces: Three, space: bool) -> Three:
    """From the factors: a section that flows is nearly singular, and its flexibility would lose its equilibrium."""
    l21 = factors[_L21]
    second = multiply_add(-l21, forces[0], forces[1])
    d1, d2, d3 = factors[_P1] * forces[0], factors[_P2] * second, splat(0.0)
    if space:
        l32, l31 = factors[_L32], factors[_L31]
        d3 = factors[_P3] * multiply_add(-l32, second, multiply_add(-l31, forces[0], forces[2]))
        d1, d2 = multiply_add(-l31, d3, d1), multiply_add(-l32, d3, d2)
    return multiply_add(-l21, d2, d1), d2, d3
