"""The peak-oriented Ibarra–Medina–Krawinkler law, as OpenSees's IMKPeakOriented.

From zero force it reloads by way of the pinching point (in the pinching law only) and the last reversal on
that side, to the peak.
"""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from idacluster.hysteresis import legs, lines
from idacluster.hysteresis.deterioration import (
    Capacity,
    Excursion,
    Parameters,
    Pinching,
    beta,
    capacity,
    exhausted,
    kept,
    softened,
    stiff_enough,
)
from idacluster.hysteresis.imk import ImkReloading
from idacluster.hysteresis.law import Point, Rule, Springs
from idacluster.hysteresis.legs import Backbone, Leg
from idacluster.hysteresis.reloading import mirrored
from idacluster.simd import Lanes, Mask, any_lane, maximum, minimum, sign, step, where
from idacluster.simd.tuples import choose


class Side(NamedTuple):
    strength: Lanes
    """What is left of the yield force and the hardening, as a fraction."""
    post_cap: Lanes
    """What is left of the falling line's intercept, as a fraction."""
    peak: Lanes
    """The deformation at which reloading joins the backbone."""
    reversal: Point


class Damage(NamedTuple):
    excursion: Excursion
    near: Side
    far: Side
    stiffness: Lanes
    """In unloading."""
    pinch: Lanes
    """The deformation of the pinching point."""
    peak_force: Lanes
    """Of the near side, when the excursion began."""


class State(NamedTuple):
    leg: Leg
    damage: Damage


@step
def failed(law: Parameters, leg: Leg) -> Leg:
    return Leg(lines.slack(law), leg.direction, leg.begins, 0.0)


@step
def backbone(undamaged: Capacity, strength: Lanes, post_cap: Lanes) -> Backbone:
    hardening = strength * undamaged.hardening
    rising = strength * (undamaged.yield_point.force - hardening * undamaged.yield_point.deformation)
    falling = post_cap * undamaged.cap_intercept
    return Backbone(rising, hardening, falling, undamaged.softening, undamaged.residual)


@step
def intact(law: Parameters, direction: Lanes) -> Damage:
    near, far = capacity(law, direction).yield_point, capacity(law, -direction).yield_point
    sides = Side(1.0, 1.0, near.deformation, near), Side(1.0, 1.0, far.deformation, far)
    return Damage(Excursion(0.0, 0.0), sides[0], sides[1], law.stiffness, 0.0, near.force)


@step
def reverse(law: Parameters, state: State, start: Point) -> State:
    """Turn from loading to unloading, which deteriorates the unloading stiffness."""
    leg, (excursion, near, far, stiffness, pinch, peak_force) = state
    work = legs.work_until(law, leg, start)
    stiffness = softened(law, stiffness, excursion, start, work)
    near = Side(near.strength, near.post_cap, maximum(near.peak, start.deformation), start)
    leg = legs.unloading(law, leg.direction, start, stiff_enough(stiffness, excursion, start, work), work)
    return State(leg, Damage(excursion, near, far, stiffness, pinch, peak_force))


@step
def cross_zero(law: Parameters, state: State) -> State:
    """Unload to zero force, and deteriorate the side that the new excursion heads for."""
    leg, (excursion, near, far, stiffness, _, _) = state
    zero, dissipated = -leg.line.low, excursion.dissipated
    energy = maximum(legs.work_until(law, leg, Point(leg.line.low, 0.0)), 0.0)
    undamaged, modes = capacity(law, -leg.direction), law.modes
    far = Side(
        far.strength * kept(undamaged, modes.strength, dissipated, energy),
        far.post_cap * kept(undamaged, modes.post_cap, dissipated, energy),
        far.peak * (1 + undamaged.rate * beta(modes.reloading, dissipated, energy)),
        far.reversal,
    )
    peak_force, pinch = legs.force_on(backbone(undamaged, far.strength, far.post_cap), far.peak), zero
    if any_lane(law.pinching.pinches > 0):
        pinch = (1 - law.pinching.deformation) * (far.peak - peak_force / stiffness)
    leg = legs.loading(law, -leg.direction, zero, zero, 0.0, 0.0)
    return State(
        choose(exhausted(modes, dissipated, energy) | (peak_force <= 0), failed(law, leg), leg),
        Damage(Excursion(zero, dissipated + energy), far, near, stiffness, pinch, peak_force),
    )


@step
def reloading_target(law: Parameters, damage: Damage, corner: Point, peak: Point) -> Point:
    """The next corner on the way to the peak. The last reversal counts only above the direct way."""
    reversal, zero = damage.near.reversal, damage.excursion.zero
    run, rise = reversal.deformation - corner.deformation, reversal.force - corner.force
    above = rise * (peak.deformation - corner.deformation) > run * (peak.force - corner.force)
    lower = reversal.force < (1 - 1e-9) * peak.force  # on a flat backbone they differ only by round-off
    target = choose((run > 0) & (rise > 0) & above & lower, reversal, peak)
    if any_lane(law.pinching.pinches > 0):
        pinch_force = law.pinching.force * peak.force * (damage.pinch - zero) / (peak.deformation - zero)
        target = choose(corner.deformation < damage.pinch, Point(damage.pinch, pinch_force), target)
    return target


@step
def next_leg(law: Parameters, state: State, corner: Point, passes: Mask) -> tuple[Leg, Point]:
    """The leg that goes on from a corner, and its start."""
    leg, damage = state
    undamaged, near = capacity(law, leg.direction), damage.near
    target = reloading_target(law, damage, corner, Point(near.peak, damage.peak_force))
    slope, end = lines.slope_to(corner, target), target.deformation
    fails = corner.deformation >= undamaged.ultimate
    yields = passes & (corner.deformation >= near.peak)
    if any_lane(yields):
        onward = legs.onward(backbone(undamaged, near.strength, near.post_cap), corner.deformation)
        slope, end = where(yields, onward[0], slope), where(yields, onward[1], end)
        fails |= (end == np.inf) & (undamaged.residual == 0)
    work = legs.work_until(law, leg, corner)
    leg = legs.loading(law, leg.direction, corner.deformation, minimum(end, undamaged.ultimate), slope, work)
    return choose(fails, failed(law, leg), leg), Point(corner.deformation, where(fails, 0.0, corner.force))


@step
def respond(law: Parameters, state: State, last: Point, deformation: Lanes) -> tuple[Lanes, Lanes, State]:
    """Turn every corner on the way, then coast."""
    begins = (state.leg.direction == 0) & lines.leaves(state.leg.line, deformation)
    if any_lane(begins):
        state = choose(begins, State(legs.elastic(law, deformation), intact(law, sign(deformation))), state)
    state, ahead = State(legs.facing(state.leg), state.damage), sign(state.leg.direction)
    start, trial = mirrored(last, ahead), ahead * deformation
    reverses = (state.leg.line.low == np.inf) & (trial < start.deformation)
    if any_lane(reverses):
        state = choose(reverses, reverse(law, state, start), state)
    crosses = trial < minimum(state.leg.line.low, start.deformation)
    if any_lane(crosses):
        state = choose(crosses, cross_zero(law, state), state)
        start, trial = choose(crosses, Point(state.leg.begins, 0.0), start), where(crosses, -trial, trial)
    for _ in range(legs.MOST_CORNERS):
        passes = trial > state.leg.line.high
        if not any_lane(passes):
            break
        corner = lines.along(law, state.leg.line, start, state.leg.line.high)
        leg, corner = next_leg(law, state, corner, passes)
        state, start = State(choose(passes, leg, state.leg), state.damage), choose(passes, corner, start)
    leg = legs.facing(state.leg)
    force, tangent, _ = legs.coast(law, leg, mirrored(start, sign(leg.direction)), deformation)
    return force, tangent, State(leg, state.damage)


RULE = Rule(Parameters, State, respond, legs.coast, forgetful=True)


class ImkPeakOriented(ImkReloading):
    """Deteriorates, and reloads toward the furthest point so far, like a concrete member in bending."""

    law: Literal["imk-peak-oriented"] = "imk-peak-oriented"

    def springs(self, stiffness: ArrayLike, strength: ArrayLike) -> Springs:
        return self._springs(RULE, stiffness, strength, Pinching())
