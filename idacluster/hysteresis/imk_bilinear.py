"""The bilinear Ibarra–Medina–Krawinkler law, as OpenSees's IMKBilin.

The spring unloads and reloads at one stiffness, until it meets the backbone.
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
    capacity,
    exhausted,
    kept,
    softened,
    stiff_enough,
)
from idacluster.hysteresis.imk import Imk
from idacluster.hysteresis.law import Point, Rule, Springs
from idacluster.hysteresis.legs import Backbone, Leg
from idacluster.hysteresis.lines import Line
from idacluster.hysteresis.reloading import mirrored
from idacluster.simd import Lanes, any_lane, maximum, minimum, sign, step, where
from idacluster.simd.tuples import choose


class Side(NamedTuple):
    yield_force: Lanes
    backbone: Backbone


class Damage(NamedTuple):
    excursion: Excursion
    near: Side
    far: Side
    stiffness: Lanes
    """In unloading and reloading."""
    reached_residual: Lanes
    """1 or 0."""
    idle: Lanes
    """How many excursions in a row have changed nothing."""


class State(NamedTuple):
    leg: Leg
    damage: Damage


@step
def flat(residual: Lanes) -> Side:
    """A side that has nothing left but this strength."""
    return Side(residual, Backbone(residual, 0.0, residual, 0.0, residual))


@step
def undeteriorated(side: Capacity) -> Side:
    rising = side.yield_point.force - side.hardening * side.yield_point.deformation
    backbone = Backbone(rising, side.hardening, side.cap_intercept, side.softening, side.residual)
    return Side(side.yield_point.force, backbone)


@step
def intact(law: Parameters, direction: Lanes) -> Damage:
    near, far = undeteriorated(capacity(law, direction)), undeteriorated(capacity(law, -direction))
    return Damage(Excursion(0.0, 0.0), near, far, law.stiffness, 0.0, 0.0)


@step
def reverse(law: Parameters, state: State, start: Point) -> State:
    """Leave the backbone. Once a side has come down to its residual strength, at half the initial stiffness."""
    leg, (excursion, near, far, stiffness, reached_residual, _) = state
    falling = near.backbone.falling - near.backbone.softening * start.deformation
    reached_residual = where(falling <= near.backbone.residual, 1.0, reached_residual)
    work = legs.work_until(law, leg, start)
    stiffness = where(
        reached_residual > 0, 0.5 * law.stiffness, softened(law, stiffness, excursion, start, work)
    )
    leg = legs.unloading(law, leg.direction, start, stiff_enough(stiffness, excursion, start, work), work)
    return State(leg, Damage(excursion, near, far, stiffness, reached_residual, 0.0))


@step
def deteriorated(law: Parameters, state: State, energy: Lanes, reloaded: Lanes) -> Side:
    """The far side after an excursion. `reloaded` is where reloading reaches its residual strength."""
    excursion, (yield_force, old) = state.damage.excursion, state.damage.far
    undamaged = capacity(law, -state.leg.direction)
    strength = kept(undamaged, law.modes.strength, excursion.dissipated, energy)
    yield_force, hardening = strength * yield_force, strength * old.hardening
    falling = old.falling * kept(undamaged, law.modes.post_cap, excursion.dissipated, energy)
    # The falling line flattens as the yield force nears the residual strength.
    above_residual = maximum(yield_force - old.residual, 0.0)
    softening = undamaged.softening * above_residual / (undamaged.yield_point.force - undamaged.residual)
    rising = yield_force * (1 - hardening / law.stiffness)
    cap = where(hardening + softening > 0, (falling - rising) / (hardening + softening), 0.0)
    cap_force = rising + hardening * cap
    # The rising line turns about the cap if reloading would meet it below the residual strength.
    to_cap = (cap_force - old.residual) / (cap - reloaded)
    hardening = where((to_cap > 0) & (to_cap < hardening), to_cap, hardening)
    backbone = Backbone(cap_force - hardening * cap, hardening, falling, softening, old.residual)
    return choose(cap_force > old.residual, Side(yield_force, backbone), flat(old.residual))


@step
def meeting(backbone: Backbone, zero: Lanes, stiffness: Lanes) -> Lanes:
    """The deformation at which reloading from zero force meets the backbone."""
    rising = (backbone.rising + stiffness * zero) / (stiffness - backbone.hardening)
    falling = (backbone.falling + stiffness * zero) / (stiffness + backbone.softening)
    first = where(stiffness > backbone.hardening, minimum(rising, falling), falling)
    return maximum(first, zero + backbone.residual / stiffness)


@step
def cross_zero(law: Parameters, state: State) -> State:
    """Unload to zero force, and deteriorate the side that the new excursion heads for.

    Once that has changed nothing on either side, it will not again until the spring yields. Zero force is then no
    corner, and the line reaches from one backbone to the other.
    """
    leg, (excursion, near, old, stiffness, reached_residual, idle) = state
    zero = where(idle < 2, -leg.line.low, -leg.begins)
    energy = maximum(legs.work_until(law, leg, Point(-zero, 0.0)), 0.0)
    far = deteriorated(law, state, energy, zero + old.backbone.residual / stiffness)
    spent = exhausted(law.modes, excursion.dissipated, energy)
    near, far = choose(spent, flat(0.0), near), choose(spent, flat(0.0), far)
    end = minimum(
        meeting(far.backbone, zero, stiffness), maximum(capacity(law, -leg.direction).ultimate, zero)
    )
    same = (far.backbone.rising == old.backbone.rising) & (far.backbone.hardening == old.backbone.hardening)
    idle = where((energy == 0) & same, idle + 1, 0.0)
    line = Line(where(idle < 2, zero, -leg.line.high), end, law.stiffness - stiffness)
    return State(
        Leg(line, -leg.direction, zero, 0.0),
        Damage(Excursion(zero, excursion.dissipated + energy), far, near, stiffness, reached_residual, idle),
    )


@step
def turn_corner(law: Parameters, state: State, corner: Point) -> tuple[State, Point]:
    """Go on from a corner. Fracture takes all the strength of one side, and leaves the other its residual."""
    leg, (excursion, near, far, stiffness, _, _) = state
    place, ultimate, work = (
        corner.deformation,
        capacity(law, leg.direction).ultimate,
        legs.work_until(law, leg, corner),
    )
    slope, end = legs.onward(near.backbone, place)
    fractures = (place >= ultimate) | ((end == np.inf) & (near.backbone.residual == 0))
    broken = Damage(excursion, flat(0.0), flat(far.backbone.residual), stiffness, 1.0, 0.0)
    state = choose(
        fractures,
        State(legs.loading(law, leg.direction, place, np.inf, 0.0, work), broken),
        State(legs.loading(law, leg.direction, place, minimum(end, ultimate), slope, work), state.damage),
    )
    return state, Point(place, where(fractures, 0.0, corner.force))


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
        turned, corner = turn_corner(law, state, lines.along(law, state.leg.line, start, state.leg.line.high))
        state, start = choose(passes, turned, state), choose(passes, corner, start)
    leg = legs.facing(state.leg)
    force, tangent, _ = legs.coast(law, leg, mirrored(start, sign(leg.direction)), deformation)
    return force, tangent, State(leg, state.damage)


RULE = Rule(Parameters, State, respond, legs.coast, forgetful=True)


class ImkBilinear(Imk):
    """Deteriorates, with full loops, like a steel beam that buckles locally."""

    law: Literal["imk-bilinear"] = "imk-bilinear"

    def springs(self, stiffness: ArrayLike, strength: ArrayLike) -> Springs:
        return self._springs(RULE, stiffness, strength, Pinching())
