"""Elastic springs whose force follows straight lines: OpenSees's ENT, ElasticBilin and ElasticMultiLinear."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from idacluster.hysteresis.law import NoState, Point, Rule, Springs
from idacluster.simd import Lanes, step
from idacluster.simd.tuples import choose

MOST_LINES = 16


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
def respond_to_many(
    law: Sixteen, state: NoState, last: Point, deformation: Lanes
) -> tuple[Lanes, Lanes, NoState]:
    first, second = _among(law.first, deformation), _among(law.second, deformation)
    third, fourth = _among(law.third, deformation), _among(law.fourth, deformation)
    return respond(Four(first, second, third, fourth), state, last, deformation)


RULE = Rule(Four, NoState, respond, preloads=True)
LONG_RULE = Rule(Sixteen, NoState, respond_to_many, preloads=True)


def spring(lines: Sequence[Line], strength: float) -> Springs:
    """One spring, of up to `MOST_LINES` in order. `strength` is a typical force."""
    rule, count = (RULE, 4) if len(lines) <= 4 else (LONG_RULE, MOST_LINES)
    padded = (*lines, *[lines[-1]] * (count - len(lines)))
    initial = next((line for line in lines[:0:-1] if line.start <= 0), lines[0]).slope
    stiffness = initial if initial > 0 else max(abs(line.slope) for line in lines)
    return Springs.of(rule, padded, stiffness, strength, yielding=(np.inf, np.inf), initial_tangent=initial)
