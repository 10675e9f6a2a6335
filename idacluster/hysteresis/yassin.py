"""The concrete of Mohd Yassin (1994), with loops in compression and linear softening in tension: OpenSees's Concrete02.

The envelope in compression is Kent and Park's. All lines of reloading pass through one focus, on the elastic line.
Unloading is elastic down to a line half as steep. Tension starts where those two reach zero, and unloads on its secant.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from idacluster.hysteresis.cracking import Crack, widened, widening_stretch
from idacluster.hysteresis.kent_park import Envelope, compress, envelope, envelope_stretch
from idacluster.hysteresis.law import Point, Rule, Springs, Stretch
from idacluster.simd import Lanes, Mask, any_lane, maximum, minimum, multiply_add, splat, step, where
from idacluster.simd.tuples import choose

_TINY = 1e-100


class Parameters(NamedTuple):
    envelope: Envelope
    focus: Lanes
    """Its shortening."""
    cracking_strain: Lanes
    softening: Lanes


class Lines(NamedTuple):
    """They change only with a new largest shortening or crack."""

    least_strain: Lanes
    plastic_shortening: Lanes
    reloading: Lanes
    """The slope from there to the envelope."""
    crack: Crack


class State(NamedTuple):
    lines: Lines


@step
def _closed(stiffness: Lanes, lines: Lines, last: Point, strain: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """The forces on the elastic line and on the line of reloading, and the force if no crack is open."""
    elastic = multiply_add(stiffness, strain - last.deformation, last.force)
    reloaded = lines.reloading * (strain + lines.plastic_shortening)
    return elastic, reloaded, minimum(maximum(elastic, reloaded), 0.5 * reloaded)


@step
def coast(law: Parameters, lines: Lines, last: Point, strain: Lanes) -> tuple[Lanes, Lanes, Mask]:
    stiffness, opening = law.envelope.stiffness, strain + lines.plastic_shortening
    elastic, reloaded, push = _closed(stiffness, lines, last, strain)
    slope = where(push == elastic, stiffness, where(push == reloaded, lines.reloading, 0.5 * lines.reloading))
    secant, turns = (
        stiffness * lines.crack.secant,
        (strain < lines.least_strain) | (opening > lines.crack.widest),
    )
    return where(opening > 0, secant * opening, push), where(opening > 0, secant, slope), turns


@step
def _closed_stretch(stiffness: Lanes, lines: Lines, last: Point, strain: Lanes) -> Stretch:
    least, plastic, reloading, _ = lines
    elastic, reloaded, push = _closed(stiffness, lines, last, strain)
    down = strain + (reloaded - elastic) / (stiffness - reloading)
    up = strain + (0.5 * reloaded - elastic) / (stiffness - 0.5 * reloading)
    between = push == elastic
    loading = ~between & (push == reloaded)
    lowest = where(loading, least, maximum(where(between, down, up), least))
    return Stretch(
        where((reloading >= 0) & (reloading < stiffness), lowest, np.inf),
        minimum(where(between, up, where(loading, down, np.inf)), -plastic),
        where(between, 0.0, where(loading, -1.0, 1.0)),
        splat(0.0),
    )


@step
def stretch(law: Parameters, state: State, last: Point, strain: Lanes) -> Stretch:
    least, plastic, _, (widest, _) = state.lines
    opening, still = strain + plastic, splat(0.0)
    found = _closed_stretch(law.envelope.stiffness, state.lines, last, strain)
    found = choose(opening > 0, Stretch(-plastic, widest - plastic, still, still), found)
    if any_lane(opening > widest):
        wider = widening_stretch(law.cracking_strain, law.softening, widest, plastic, opening)
        found = choose(opening > widest, wider, found)
    return choose(strain < least, envelope_stretch(law.envelope, least, strain), found)


@step
def respond(law: Parameters, state: State, last: Point, strain: Lanes) -> tuple[Lanes, Lanes, State]:
    force, tangent, turns = coast(law, state.lines, last, strain)
    stiffness, (least, plastic, reloading, crack) = law.envelope.stiffness, state.lines
    crushing = strain < least
    if any_lane(turns & ~crushing):
        widening, opening = turns & ~crushing, strain + plastic
        wider, slope = widened(law.cracking_strain, law.softening, opening)
        force, tangent = (
            where(widening, stiffness * wider.secant * opening, force),
            where(widening, stiffness * slope, tangent),
        )
        crack = choose(widening, wider, crack)
    if any_lane(crushing):
        peak, slope = compress(law.envelope, -strain)
        rise, run = peak - law.focus, -strain - law.focus
        force, tangent = (
            where(crushing, -stiffness * peak, force),
            where(crushing, stiffness * slope, tangent),
        )
        least, plastic = minimum(strain, least), where(crushing, -strain - peak * (run / rise), plastic)
        reloading = where(crushing, stiffness * (rise / run), reloading)
    return force, tangent, State(Lines(least, plastic, reloading, crack))


RULE = Rule(Parameters, State, respond, coast, stretch=stretch)


def springs(
    strength: ArrayLike,
    peak_strain: ArrayLike,
    residual: ArrayLike,
    crushing_strain: ArrayLike,
    *,
    unloading: ArrayLike = 0.1,
    tensile_strength: ArrayLike = 0.0,
    softening: ArrayLike = 0.0,
) -> Springs:
    """All are positive. `unloading` is λ, the slope of reloading at the crushing strain over the initial stiffness, and
    `softening` the stiffness with which tension falls.

    Keep λ above residual / (stiffness·crushing_strain). Otherwise the focus lies in compression, and the force jumps
    when it unloads from near there.
    """
    curve = envelope(strength, peak_strain, residual, crushing_strain)
    flexibility, share = 1 / curve.stiffness, np.asarray(unloading, float)
    focus = (flexibility * residual - share * crushing_strain) / (1 - share)
    focus = np.where(focus == 0, -_TINY, focus)
    law = Parameters(curve, focus, flexibility * tensile_strength, flexibility * softening)
    return Springs.of(RULE, law, curve.stiffness, strength, yielding=(np.inf, np.inf))
