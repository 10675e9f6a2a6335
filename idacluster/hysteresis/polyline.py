"""Elastic springs whose force follows straight lines: OpenSees's ENT, ElasticBilin and ElasticMultiLinear."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from idacluster.hysteresis.law import NoState, Point, Rule, Springs
from idacluster.simd import Lanes, step
from idacluster.simd.tuples import choose

MOST_LINES = 64


class Line(NamedTuple):
    start: Lanes
    """Of the first line, it is not read."""
    intercept: Lanes
    slope: Lanes


class Four(NamedTuple):
    first: Line
    second: Line
    third: Line
    fourth: Line


class Sixteen(NamedTuple):
    first: Four
    second: Four
    third: Four
    fourth: Four


class SixtyFour(NamedTuple):
    first: Sixteen
    second: Sixteen
    third: Sixteen
    fourth: Sixteen


@step
def _later(line: Line, following: Line, deformation: Lanes) -> Line:
    return choose(deformation >= following.start, following, line)


@step
def _among(lines: Four, deformation: Lanes) -> Line:
    early, late = (
        _later(lines.first, lines.second, deformation),
        _later(lines.third, lines.fourth, deformation),
    )
    return _later(early, late, deformation)


@step
def respond(law: Four, state: NoState, last: Point, deformation: Lanes) -> tuple[Lanes, Lanes, NoState]:
    line = _among(law, deformation)
    return line.intercept + line.slope * deformation, line.slope, state


@step
def _nearest(lines: Sixteen, deformation: Lanes) -> Four:
    first, second = _among(lines.first, deformation), _among(lines.second, deformation)
    return Four(first, second, _among(lines.third, deformation), _among(lines.fourth, deformation))


@step
def respond_to_many(
    law: Sixteen, state: NoState, last: Point, deformation: Lanes
) -> tuple[Lanes, Lanes, NoState]:
    return respond(_nearest(law, deformation), state, last, deformation)


@step
def respond_to_most(
    law: SixtyFour, state: NoState, last: Point, deformation: Lanes
) -> tuple[Lanes, Lanes, NoState]:
    first, second = _nearest(law.first, deformation), _nearest(law.second, deformation)
    third, fourth = _nearest(law.third, deformation), _nearest(law.fourth, deformation)
    return respond_to_many(Sixteen(first, second, third, fourth), state, last, deformation)


RULES = {
    4: Rule(Four, NoState, respond, preloads=True),
    16: Rule(Sixteen, NoState, respond_to_many, preloads=True),
    MOST_LINES: Rule(SixtyFour, NoState, respond_to_most, preloads=True),
}
"""By the number of lines that each takes."""


def spring(lines: Sequence[Line], strength: float) -> Springs:
    """One spring, of up to `MOST_LINES` in order. `strength` is a typical force."""
    count = min(count for count in RULES if count >= len(lines))
    padded = (*lines, *[lines[-1]] * (count - len(lines)))
    initial = next((line for line in lines[:0:-1] if line.start <= 0), lines[0]).slope
    stiffness = initial if initial > 0 else max(abs(line.slope) for line in lines)
    return Springs.of(
        RULES[count], padded, stiffness, strength, yielding=(np.inf, np.inf), initial_tangent=initial
    )
