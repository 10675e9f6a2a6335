"""Concrete on the curve of Popovics (1973), with tension that decays exponentially, as OpenSees's Concrete04.

It unloads as in `kent_park.py`. Tension starts at a strain of zero, whatever the plastic strain, and unloads on its
secant. Forces are multiples of the initial stiffness here.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from idacluster.hysteresis.cracking import Crack
from idacluster.hysteresis.kent_park import Line, along, line_from
from idacluster.hysteresis.law import Point, Rule, Springs, Stretch
from idacluster.simd import Lanes, Mask, any_lane, maximum, minimum, splat, step, where
from idacluster.simd.powers import exp2, power
from idacluster.simd.tuples import choose


class Parameters(NamedTuple):
    stiffness: Lanes
    peak_strain: Lanes
    crushing_strain: Lanes
    exponent: Lanes
    cracking_strain: Lanes
    open_strain: Lanes
    """Where tension ends."""
    decay: Lanes
    """Doublings of the tension for each unit of strain."""


class Lines(NamedTuple):
    """They change only with a new largest shortening or crack."""

    pushed: Line
    crack: Crack


class State(NamedTuple):
    lines: Lines


@step
def _push(law: Parameters, shortening: Lanes) -> tuple[Lanes, Lanes]:
    """ε·(r − 1) / (r − 1 + (ε/ε_c)ʳ)."""
    raised = power(shortening / law.peak_strain, law.exponent)
    secant = where(shortening > law.crushing_strain, 0.0, (law.exponent - 1) / (law.exponent - 1 + raised))
    return secant * shortening, secant * secant * (1 - raised)


@step
def _pull(law: Parameters, strain: Lanes) -> tuple[Lanes, Lanes]:
    cracked = where(
        strain > law.open_strain, 0.0, law.cracking_strain * exp2(law.decay * (strain - law.cracking_strain))
    )
    whole = strain <= law.cracking_strain
    return where(whole, strain, cracked), where(whole, 1.0, cracked * law.decay * np.log(2))


@step
def coast(law: Parameters, lines: Lines, last: Point, strain: Lanes) -> tuple[Lanes, Lanes, Mask]:
    (push, slope), (widest, secant) = along(lines.pushed, strain), lines.crack
    force, slope = where(strain > 0, secant * strain, -push), where(strain > 0, secant, slope)
    return (
        law.stiffness * force,
        law.stiffness * slope,
        (strain <= lines.pushed.least_strain) | (strain > widest),
    )


@step
def stretch(law: Parameters, state: State, last: Point, strain: Lanes) -> Stretch:
    """The envelopes have none."""
    (least, plastic, _), (widest, _) = state.lines
    pulled, closed, still = strain > 0, plastic >= strain, splat(0.0)
    lowest = where(
        (strain <= least) | (strain > widest), np.inf, where(pulled, 0.0, where(closed, least, plastic))
    )
    return Stretch(lowest, where(pulled, widest, where(closed, minimum(plastic, 0.0), 0.0)), still, still)


@step
def respond(law: Parameters, state: State, last: Point, strain: Lanes) -> tuple[Lanes, Lanes, State]:
    force, tangent, _ = coast(law, state.lines, last, strain)
    pushed, crack = state.lines
    crushing, opening = strain <= pushed.least_strain, strain > crack.widest
    if any_lane(crushing):
        shortening = maximum(-strain, 1e-100)
        push, slope = _push(law, shortening)
        line = line_from(
            law.peak_strain, minimum(shortening, law.crushing_strain) / law.peak_strain, shortening, push
        )
        slope = where(strain < pushed.least_strain, slope, line.slope)
        force, tangent = (
            where(crushing, -law.stiffness * push, force),
            where(crushing, law.stiffness * slope, tangent),
        )
        pushed = choose(crushing, line, pushed)
    if any_lane(opening):
        pull, slope = _pull(law, strain)
        force, tangent = (
            where(opening, law.stiffness * pull, force),
            where(opening, law.stiffness * slope, tangent),
        )
        widest = where(pull > 0, maximum(strain, law.cracking_strain), np.inf)
        crack = choose(opening, Crack(widest, pull / strain), crack)
    return force, tangent, State(Lines(pushed, crack))


RULE = Rule(Parameters, State, respond, coast, stretch=stretch)


def springs(
    stiffness: ArrayLike,
    strength: ArrayLike,
    peak_strain: ArrayLike,
    crushing_strain: ArrayLike,
    *,
    tensile_strength: ArrayLike = 0.0,
    open_strain: ArrayLike = 1.0,
    left: ArrayLike = 0.1,
) -> Springs:
    """All are positive. At `open_strain`, the share `left` of the tensile strength is left, and is then lost."""
    exponent = 1 / (1 - np.divide(strength, np.multiply(stiffness, peak_strain)))
    cracking = np.divide(tensile_strength, stiffness)
    decay = np.log2(left) / (open_strain - cracking)
    law = Parameters(stiffness, peak_strain, crushing_strain, exponent, cracking, open_strain, decay)
    return Springs.of(RULE, law, stiffness, strength, yielding=(np.inf, np.inf))
