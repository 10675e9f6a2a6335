"""Concrete without tension, as OpenSees's Concrete01.

The envelope is that of Kent and Park (1971): a parabola, a straight line, and a residual strength. Unloading and
reloading follow one line to the plastic strain of Karsan and Jirsa (1969). Shortening and compression are positive
in the envelope.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from idacluster.hysteresis.law import Point, Rule, Springs, Stretch
from idacluster.simd import Lanes, Mask, maximum, minimum, multiply_add, splat, step, where
from idacluster.simd.tuples import choose


class Envelope(NamedTuple):
    stiffness: Lanes
    peak_strain: Lanes
    per_peak_strain: Lanes
    crushing_strain: Lanes
    descent: Lanes
    """The slope from the peak to crushing, over the stiffness."""


class Line(NamedTuple):
    """Of unloading and reloading."""

    least_strain: Lanes
    plastic_strain: Lanes
    slope: Lanes


class State(NamedTuple):
    line: Line


@step
def compress(law: Envelope, shortening: Lanes) -> tuple[Lanes, Lanes]:
    """Force and tangent on the envelope, as multiples of the stiffness."""
    rising, standing = minimum(shortening, law.peak_strain), minimum(shortening, law.crushing_strain)
    share = rising * law.per_peak_strain
    slope = where(
        shortening <= law.peak_strain, 1 - share, where(shortening < law.crushing_strain, law.descent, 0.0)
    )
    return multiply_add(law.descent, standing - rising, rising * multiply_add(share, -0.5, 1.0)), slope


@step
def line_from(peak_strain: Lanes, ratio: Lanes, shortening: Lanes, elastic: Lanes) -> Line:
    """The line from the largest shortening, where the force is `elastic`, which is never steeper than at first.

    `ratio` is that shortening, up to crushing, over the strain at the peak.
    """
    plastic = where(
        ratio < 2, multiply_add(ratio, 0.145, 0.13) * ratio, multiply_add(ratio - 2, 0.707, 0.834)
    )
    span = maximum(shortening - peak_strain * plastic, elastic)
    return Line(-shortening, span - shortening, elastic / span)


@step
def along(line: Line, strain: Lanes) -> tuple[Lanes, Lanes]:
    """Compression and tangent, as multiples of the stiffness."""
    closure = line.plastic_strain - strain
    return line.slope * maximum(closure, 0.0), where(closure >= 0, line.slope, 0.0)


@step
def coast(law: Envelope, line: Line, last: Point, strain: Lanes) -> tuple[Lanes, Lanes, Mask]:
    push, slope = along(line, strain)
    return -law.stiffness * push, law.stiffness * slope, strain <= line.least_strain


@step
def envelope_stretch(law: Envelope, least_strain: Lanes, strain: Lanes) -> Stretch:
    peak, crushed = -law.peak_strain, -law.crushing_strain
    rising, standing = strain >= peak, strain > crushed
    return Stretch(
        where(rising, peak, where(standing, crushed, -np.inf)),
        minimum(where(rising, 0.0, where(standing, peak, crushed)), least_strain),
        splat(-1.0),
        where(rising, 0.5 * law.stiffness * law.per_peak_strain, 0.0),
    )


@step
def stretch(law: Envelope, state: State, last: Point, strain: Lanes) -> Stretch:
    (least, plastic, _), still = state.line, splat(0.0)
    closed = plastic >= strain
    on_line = Stretch(where(closed, least, plastic), where(closed, plastic, np.inf), still, still)
    return choose(strain < least, envelope_stretch(law, least, strain), on_line)


@step
def respond(law: Envelope, state: State, last: Point, strain: Lanes) -> tuple[Lanes, Lanes, State]:
    shortening = maximum(-strain, 1e-100)
    elastic, slope = compress(law, shortening)
    ratio = minimum(shortening, law.crushing_strain) * law.per_peak_strain
    line = choose(
        strain <= state.line.least_strain, line_from(law.peak_strain, ratio, shortening, elastic), state.line
    )
    force, tangent, _ = coast(law, line, last, strain)
    return force, where(strain < state.line.least_strain, law.stiffness * slope, tangent), State(line)


RULE = Rule(Envelope, State, respond, coast, stretch=stretch)


def envelope(
    strength: ArrayLike, peak_strain: ArrayLike, residual: ArrayLike, crushing_strain: ArrayLike
) -> Envelope:
    """All are positive. The initial stiffness is 2·strength / peak_strain."""
    peak, strain = np.asarray(strength, float), np.asarray(peak_strain, float)
    stiffness = 2 * peak / strain
    descent = np.subtract(residual, peak) / np.subtract(crushing_strain, strain) / stiffness
    return Envelope(stiffness, strain, 1 / strain, crushing_strain, descent)


def springs(
    strength: ArrayLike, peak_strain: ArrayLike, residual: ArrayLike, crushing_strain: ArrayLike
) -> Springs:
    law = envelope(strength, peak_strain, residual, crushing_strain)
    return Springs.of(RULE, law, law.stiffness, strength, yielding=(np.inf, np.inf))
