"""The modified bilinear Ibarra–Medina–Krawinkler law (Lignos and Krawinkler, 2011), as OpenSees's Bilin and Bilin02.

The spring is elastic between two backbones. Here everything is mirrored so that it moves forward, whatever the sign
of the force: far back, the rising line of the side ahead lies below zero.
"""

from typing import NamedTuple

import numpy as np

from idacluster.hysteresis import lines, mod_imk
from idacluster.hysteresis.deterioration import (
    Capacity,
    Parameters,
    beta,
    capacity,
    recoverable,
)
from idacluster.hysteresis.law import Point, Rule
from idacluster.hysteresis.legs import Backbone
from idacluster.hysteresis.lines import Line
from idacluster.hysteresis.mod_imk import kept, used_up
from idacluster.hysteresis.reloading import mirrored
from idacluster.simd import Lanes, Mask, any_lane, maximum, minimum, sign, step, where
from idacluster.simd.tuples import choose

MOST_CORNERS = 6
"""Meeting the backbone, zero force, meeting it again, two of its corners, and fracture."""
SOFTEST = 0.1
"""The unloading stiffness keeps this share."""


class Side(NamedTuple):
    strength: Lanes
    """What is left of the yield force and the hardening, as a fraction."""
    post_cap: Lanes
    """What is left of the falling line's intercept, as a fraction."""
    backbone: Backbone


class Damage(NamedTuple):
    forward: Side
    backward: Side
    stiffness: Lanes
    """0 before the first step."""
    dissipated: Lanes
    """In the excursions before this one."""


class State(NamedTuple):
    line: Line
    heading: Lanes
    """The direction of yielding; 0 on an elastic line."""
    zero: Lanes
    """Where the line ends an excursion that has dissipated energy; otherwise infinite."""
    corner: Point
    """The last one, not mirrored."""
    energy: Lanes
    """What this excursion had dissipated at that corner."""
    damage: Damage


@step
def scaled(law: Parameters, slope: Lanes, share: Lanes) -> Lanes:
    """The slope of a hinge when that of its member, hinge and all, is cut to this share."""
    return share * slope / (1 + (1 - share) * law.series * slope / law.stiffness)


@step
def worn(law: Parameters, undamaged: Capacity, strength: Lanes, post_cap: Lanes) -> Side:
    """The falling line turns about the cap, and is level once the yield force has come down to the residual."""
    yield_force = strength * undamaged.yield_point.force
    hardening = scaled(law, undamaged.hardening, strength)
    falling, softening, residual = post_cap * undamaged.cap_intercept, undamaged.softening, undamaged.residual
    # The cap comes no nearer than the elastic line.
    rising = minimum(yield_force, falling / (1 + softening / law.stiffness)) * (1 - hardening / law.stiffness)
    cap = (falling - rising) / (hardening + softening)
    share = where(law.turns > 0, (yield_force - residual) / (undamaged.yield_point.force - residual), 1.0)
    flatter = -scaled(law, -softening, share)
    backbone = Backbone(rising, hardening, falling - (softening - flatter) * cap, flatter, residual)
    level = Backbone((1 - 1e-4) * yield_force, 1e-4 * law.stiffness, yield_force, 0.0, yield_force)
    return Side(strength, post_cap, choose(share > 0, backbone, level))


@step
def settled(damage: Damage) -> Mask:
    """Once either side is level, nothing deteriorates any more."""
    return (damage.forward.backbone.softening == 0) | (damage.backward.backbone.softening == 0)


@step
def side(damage: Damage, direction: Lanes) -> Side:
    return choose(direction < 0, damage.backward, damage.forward)


@step
def meeting(backbone: Backbone, zero: Lanes, stiffness: Lanes) -> Lanes:
    """The deformation at which the elastic line through zero force at `zero` meets the backbone."""
    rising = (backbone.rising + stiffness * zero) / (stiffness - backbone.hardening)
    falling = (backbone.falling + stiffness * zero) / (stiffness + backbone.softening)
    falling = maximum(falling, zero + backbone.residual / stiffness)
    return where(stiffness > backbone.hardening, minimum(rising, falling), falling)


@step
def elastic_end(law: Parameters, damage: Damage, direction: Lanes, point: Point) -> Lanes:
    """Where the elastic line through a point meets the backbone, or the spring fractures. Both are mirrored."""
    zero = point.deformation - point.force / damage.stiffness
    end = meeting(side(damage, direction).backbone, zero, damage.stiffness)
    return maximum(minimum(end, capacity(law, direction).ultimate), point.deformation)


@step
def begin_excursion(law: Parameters, damage: Damage, start: Point) -> State:
    """From zero force. Until the spring yields again, it has nothing to pay for when it passes here."""
    low = -elastic_end(law, damage, -1.0, mirrored(start, -1.0))
    high = elastic_end(law, damage, 1.0, start)
    return State(Line(low, high, law.stiffness - damage.stiffness), 0.0, np.inf, start, 0.0, damage)


@step
def dissipated_until(state: State, point: Point) -> Lanes:
    stiffness = state.damage.stiffness
    stored = recoverable(point, stiffness) - recoverable(state.corner, stiffness)
    return state.energy + where(state.heading == 0, 0.0, lines.work_to(state.corner, point) - stored)


@step
def reverse(law: Parameters, state: State, last: Point) -> State:
    """Leave the backbone, at a stiffness that the excursion so far has lowered."""
    old, energy, direction = state.damage, dissipated_until(state, last), -state.heading
    start = mirrored(last, direction)
    ahead = start.force > 1e-9 * law.forward.yield_point.force  # of zero force: the excursion goes on
    lowered = scaled(law, old.stiffness, 1 - beta(law.modes.unloading, old.dissipated, energy))
    stiffness = where(settled(old) | ahead, old.stiffness, maximum(lowered, SOFTEST * law.stiffness))
    damage = Damage(old.forward, old.backward, stiffness, old.dissipated)
    energy += recoverable(last, old.stiffness) - recoverable(last, stiffness)
    zero = where(ahead, np.inf, start.deformation - start.force / stiffness)
    end = minimum(elastic_end(law, damage, direction, start), zero)
    line = lines.between(law, direction, start.deformation, end, stiffness)
    return State(line, 0.0, direction * zero, last, energy, damage)


@step
def cross_zero(law: Parameters, old: Damage, direction: Lanes, energy: Lanes) -> Damage:
    """Deteriorate the side that the new excursion heads for."""
    undamaged, ahead = capacity(law, direction), side(old, direction)
    strength = ahead.strength * kept(undamaged, law.modes.strength, old.dissipated, energy)
    post_cap = ahead.post_cap * kept(undamaged, law.modes.post_cap, old.dissipated, energy)
    ahead = worn(law, undamaged, strength, post_cap)
    forward, backward = choose(direction < 0, old.forward, ahead), choose(direction < 0, ahead, old.backward)
    return choose(settled(old), old, Damage(forward, backward, old.stiffness, old.dissipated + energy))


@step
def turn_corner(law: Parameters, state: State, direction: Lanes, corner: Point, passes: Mask) -> State:
    """Go on from the end of the line, which is mirrored."""
    point, ultimate = mirrored(corner, direction), capacity(law, direction).ultimate
    energy, fails = dissipated_until(state, point), corner.deformation >= ultimate
    slope, end = mod_imk.onward(side(state.damage, direction).backbone, corner.deformation)
    zero = where((corner.force < 0) & (slope > 0), corner.deformation - corner.force / slope, np.inf)
    line = lines.one_way(law, direction, minimum(minimum(end, zero), ultimate), slope)
    turned = State(line, direction, direction * zero, point, energy, state.damage)
    crosses = passes & (point.deformation == state.zero)
    if any_lane(crosses):
        energy = maximum(energy, 0.0)
        fails |= (
            crosses & used_up(law.modes.unloading, state.damage.dissipated, energy) & ~settled(state.damage)
        )
        damage = cross_zero(law, state.damage, direction, energy)
        turned = choose(crosses, begin_excursion(law, damage, point), turned)
    broken = State(lines.slack(law), 0.0, np.inf, Point(point.deformation, 0.0), 0.0, state.damage)
    return choose(fails, broken, turned)


@step
def respond(law: Parameters, state: State, last: Point, deformation: Lanes) -> tuple[Lanes, Lanes, State]:
    """Turn every corner on the way, then coast."""
    new = (state.damage.stiffness == 0) & (deformation != 0)
    if any_lane(new):
        intact = Damage(
            worn(law, law.forward, 1.0, 1.0), worn(law, law.backward, 1.0, 1.0), law.stiffness, 0.0
        )
        state = choose(new, begin_excursion(law, intact, last), state)
    travel = deformation - last.deformation
    reverses, direction = state.heading * travel < 0, sign(travel)
    if any_lane(reverses):
        state = choose(reverses, reverse(law, state, last), state)
    for _ in range(MOST_CORNERS):
        end = lines.end_of(state.line, direction)
        passes = (travel != 0) & (direction * deformation > end)
        if not any_lane(passes):
            break
        corner = lines.along(law, state.line, mirrored(last, direction), end)
        state = choose(passes, turn_corner(law, state, direction, corner, passes), state)
        last = choose(passes, state.corner, last)
    force, tangent, _ = lines.coast(law, state.line, last, deformation)
    return force, tangent, state


RULE = Rule(Parameters, State, respond, lines.coast, forgetful=True)
