"""The concrete of Mohd Yassin (1994), with loops in compression and linear softening in tension: OpenSees's Concrete02.

The envelope in compression is Kent and Park's. All lines of reloading pass through one focus, on the elastic line.
Unloading is elastic down to a line half as steep. Tension starts where those two reach zero, and unloads on its secant.

A small λ puts the focus in compression. Lines from around it are then steeper than the elastic one, or fall. OpenSees's
force then jumps at the largest shortening, and a step may have no solution. Here a ramp takes the place of that jump.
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
_STEEP = 1e3
"""The ramp's slope, over the stiffness."""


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
def _along(law: Parameters, lines: Lines, last: Point, strain: Lanes) -> tuple[Lanes, Lanes, Mask]:
    stiffness, opening = law.envelope.stiffness, strain + lines.plastic_shortening
    elastic, reloaded, push = _closed(stiffness, lines, last, strain)
    slope = where(push == elastic, stiffness, where(push == reloaded, lines.reloading, 0.5 * lines.reloading))
    secant, turns = (
        stiffness * lines.crack.secant,
        (strain < lines.least_strain) | (opening > lines.crack.widest),
    )
    return where(opening > 0, secant * opening, push), where(opening > 0, secant, slope), turns


@step
def _jumps(stiffness: Lanes, lines: Lines) -> Mask:
    return (lines.reloading < 0) | (lines.reloading > stiffness)


@step
def _peak(lines: Lines) -> Lanes:
    """The force at the least strain."""
    return lines.reloading * (lines.least_strain + lines.plastic_shortening)


@step
def _ramped(
    stiffness: Lanes, lines: Lines, strain: Lanes, force: Lanes, tangent: Lanes
) -> tuple[Lanes, Lanes]:
    jumps = _jumps(stiffness, lines)
    if any_lane(jumps):
        ramp = multiply_add(_STEEP * stiffness, strain - lines.least_strain, _peak(lines))
        climbs = jumps & (ramp < force)
        force, tangent = where(climbs, ramp, force), where(climbs, _STEEP * stiffness, tangent)
    return force, tangent


@step
def coast(law: Parameters, lines: Lines, last: Point, strain: Lanes) -> tuple[Lanes, Lanes, Mask]:
    force, tangent, turns = _along(law, lines, last, strain)
    force, tangent = _ramped(law.envelope.stiffness, lines, strain, force, tangent)
    return force, tangent, turns


@step
def _closed_stretch(stiffness: Lanes, lines: Lines, last: Point, strain: Lanes) -> Stretch:
    """The elastic line meets each of the two others on one side, and the force follows it only that way."""
    least, plastic, reloading, _ = lines
    elastic, reloaded, push = _closed(stiffness, lines, last, strain)
    meets_whole = strain + (reloaded - elastic) / (stiffness - reloading)
    meets_half = strain + (0.5 * reloaded - elastic) / (stiffness - 0.5 * reloading)
    on_whole, between = push == reloaded, push == elastic
    whole_below, half_above = reloading < stiffness, 0.5 * reloading < stiffness
    lowest = maximum(where(whole_below, meets_whole, least), where(half_above, least, meets_half))
    highest = minimum(where(whole_below, np.inf, meets_whole), where(half_above, meets_half, np.inf))
    joined, rises = (
        where(on_whole, meets_whole, meets_half),
        (on_whole & ~whole_below) | (~on_whole & half_above),
    )
    lowest = maximum(where(between, lowest, where(rises, joined, least)), least)
    return Stretch(
        where((reloading >= 0) & (reloading != stiffness) & (reloading != 2 * stiffness), lowest, np.inf),
        minimum(where(between, highest, where(rises, np.inf, joined)), -plastic),
        where(between, 0.0, where(rises, 1.0, -1.0)),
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
    (lowest, highest, way, bend), jumps = found, _jumps(law.envelope.stiffness, state.lines)
    if any_lane(jumps):
        ramp_end = least + (law.cracking_strain - _peak(state.lines) / law.envelope.stiffness) / _STEEP
        lowest = where(jumps, where(strain > ramp_end, maximum(ramp_end, lowest), np.inf), lowest)
    return choose(
        strain < least, envelope_stretch(law.envelope, least, strain), Stretch(lowest, highest, way, bend)
    )


@step
def respond(law: Parameters, state: State, last: Point, strain: Lanes) -> tuple[Lanes, Lanes, State]:
    force, tangent, turns = _along(law, state.lines, last, strain)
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
    force, tangent = _ramped(stiffness, state.lines, strain, force, tangent)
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

    Keep λ above residual / (stiffness·crushing_strain). Otherwise the focus lies in compression.
    """
    curve = envelope(strength, peak_strain, residual, crushing_strain)
    flexibility, share = 1 / curve.stiffness, np.asarray(unloading, float)
    focus = (flexibility * residual - share * crushing_strain) / (1 - share)
    focus = np.where(focus == 0, -_TINY, focus)
    law = Parameters(curve, focus, flexibility * tensile_strength, flexibility * softening)
    return Springs.of(RULE, law, curve.stiffness, strength, yielding=(np.inf, np.inf))
