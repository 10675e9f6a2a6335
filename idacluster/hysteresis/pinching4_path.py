"""The backbone of the Pinching4 law, and the path by which a spring returns to it after a reversal.

Everything is mirrored so that the spring moves forward. The near side is the one that it heads for.
"""

from typing import NamedTuple

import numpy as np

from idacluster.hysteresis.law import Point
from idacluster.hysteresis.lines import slope_to
from idacluster.simd import Lanes, Mask, maximum, step, where
from idacluster.simd.tuples import choose


class Piece(NamedTuple):
    """A straight piece of the backbone."""

    deformation: Lanes
    force: Lanes
    slope: Lanes


class Side(NamedTuple):
    """One undamaged side, in positive numbers."""

    elastic: Piece
    """It begins where the spring stops going back and forth on one line."""
    first: Piece
    second: Piece
    third: Piece
    fourth: Piece
    stiffness: Lanes
    pinch_deformation: Lanes
    pinch_force: Lanes
    unloading_force: Lanes


class Path(NamedTuple):
    """The corners between a reversal and the backbone. One that is left out lies at the reversal."""

    unloaded: Point
    pinch: Point
    target: Point


@step
def piece_at(side: Side, deformation: Lanes) -> tuple[Piece, Lanes]:
    """The piece that goes on from a deformation, and where it ends."""
    piece, end = side.fourth, np.inf
    for earlier in (side.third, side.second, side.first, side.elastic):
        before = deformation < piece.deformation
        piece, end = choose(before, earlier, piece), where(before, piece.deformation, end)
    return piece, end


@step
def force_on(side: Side, deformation: Lanes) -> Lanes:
    piece, _ = piece_at(side, deformation)
    return piece.force + piece.slope * (deformation - piece.deformation)


@step
def midway(start: Point, end: Point) -> Point:
    return Point(0.5 * (start.deformation + end.deformation), 0.5 * (start.force + end.force))


@step
def at_force(through: Point, slope: Lanes, force: Lanes) -> Point:
    return Point(through.deformation + (force - through.force) / slope, force)


@step
def untangled(start: Point, unloaded: Point, pinch: Point, target: Point) -> Path:
    """The path for two corners that have come out in the wrong order: the one on the wrong side of zero goes."""
    level = 0.5 * (unloaded.force + pinch.force)
    step_up = 0.01 * abs(level)
    leveled = Path(
        at_force(start, slope_to(start, unloaded), level - step_up),
        at_force(target, slope_to(pinch, target), level + step_up),
        target,
    )
    path = choose(pinch.deformation < 0, Path(unloaded, midway(unloaded, target), target), leveled)
    return choose(unloaded.deformation > 0, Path(midway(start, pinch), pinch, target), path)


@step
def plan(
    near: Side,
    start: Point,
    direction: Lanes,
    peak: Lanes,
    reach: Lanes,
    strength: Lanes,
    unloading: Lanes,
    reloading: Lanes,
) -> Path:
    """The path from a reversal to the backbone at `reach`, with this share of its strength left.

    It leaves at the `unloading` stiffness, and arrives at no more than the `reloading` stiffness. Where the corners
    would make it fall, or it starts on the near side of zero, it goes straight.
    """
    target = Point(reach, strength * force_on(near, reach))
    third, fourth = strength * near.third.force, strength * near.fourth.force
    late = peak > near.third.deformation
    unloaded = at_force(start, unloading, near.unloading_force * where(late, fourth, third))
    lifted = (1 + 1e-6) * maximum(near.unloading_force * where(late, target.force, third), fourth)
    pinch = Point(
        near.pinch_deformation * reach,
        where(near.pinch_force - near.unloading_force > 1e-8, near.pinch_force * target.force, lifted),
    )
    pinch = choose(slope_to(pinch, target) > reloading, at_force(target, reloading, pinch.force), pinch)

    slip, passed = slope_to(unloaded, pinch), unloaded.deformation < start.deformation
    tangled = (pinch.deformation < unloaded.deformation) | (slip < 0)
    path = choose(tangled, untangled(start, unloaded, pinch, target), Path(unloaded, pinch, target))
    path = choose(passed, Path(midway(start, pinch), pinch, target), path)
    # Both corners may lie on the elastic line. In OpenSees round-off then decides whether that is too steep.
    steep = ~passed & (slip > (1 + 1e-9) * maximum(unloading, reloading))
    straight = (start.deformation >= 0) | (pinch.deformation < start.deformation) | steep
    path = choose(straight, Path(start, start, target), path)

    rises = follows(start, path.unloaded) & follows(path.unloaded, path.pinch) & follows(path.pinch, target)
    # OpenSees compares with the secant of the path's end that lies on the negative side, whichever that is.
    lowest, direct = choose(direction > 0, start, target), slope_to(start, target)
    by_origin = (direct > 1e-8) & (direct < lowest.force / lowest.deformation)
    return choose(rises, path, Path(start, choose(by_origin, Point(0.0, 0.0), start), target))


@step
def follows(start: Point, end: Point) -> Mask:
    return (end.deformation >= start.deformation) & (end.force >= start.force)
