"""A section taken whole: as three channels, of which a plane one lacks the last."""

from typing import NamedTuple

from idacluster.hysteresis.fibers.layout import CHANNEL_ROWS
from idacluster.simd import Lanes, Mask, multiply_add, splat, step, where
from idacluster.simd.memory import Rows
from idacluster.solver.program import Program, channel_rows, spring_rows

Three = tuple[Lanes, Lanes, Lanes]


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
    return bool(program.section_start[number + 1] - program.section_start[number] == 3)


@step
def section_of(program: Program, workspace: Rows, number: int, space: bool) -> Section:
    first = program.section_start[number]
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
