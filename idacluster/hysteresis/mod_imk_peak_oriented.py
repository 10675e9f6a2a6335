"""The modified peak-oriented and pinching IMK laws, as OpenSees's ModIMKPeakOriented and ModIMKPinching.

From zero force the spring reloads to the peak, by way of the last reversal on that side or else of the pinching point.
Everything is mirrored so that the force is positive.
"""

from typing import NamedTuple

import numpy as np

from idacluster.hysteresis import lines, mod_imk
from idacluster.hysteresis.deterioration import (
    Excursion,
    Parameters,
    capacity,
    softened,
    stiff_enough,
)
from idacluster.hysteresis.imk_peak_oriented import Side, backbone
from idacluster.hysteresis.law import Point, Rule
from idacluster.hysteresis.legs import Backbone
from idacluster.hysteresis.lines import Line
from idacluster.hysteresis.mod_imk import beta, kept, used_up
from idacluster.hysteresis.reloading import mirrored
from idacluster.simd import Lanes, any_lane, maximum, minimum, sign, step, where
from idacluster.simd.tuples import choose

MOST_CORNERS = 8
"""Zero force, the pinching point or the last reversal, the peak, three corners of the backbone, and fracture."""


class Damage(NamedTuple):
    direction: Lanes
    """The sign of the force; 0 before first yield."""
    excursion: Excursion
    near: Side
    far: Side
    stiffness: Lanes
    """In unloading."""


class State(NamedTuple):
    line: Line
    heading: Lanes
    """The direction of motion, not mirrored; 0 before first yield and after failure."""
    turned_back: Lanes
    """1 from a reversal to the next corner, otherwise 0."""
    corner: Point
    work: Lanes
    """Done in this excursion, up to that corner."""
    damage: Damage


@step
def first_yield(law: Parameters, direction: Lanes) -> State:
    near, far = capacity(law, direction).yield_point, capacity(law, -direction).yield_point
    sides = Side(1.0, 1.0, near.deformation, near), Side(1.0, 1.0, far.deformation, far)
    damage = Damage(direction, Excursion(0.0, 0.0), sides[0], sides[1], law.stiffness)
    line = lines.one_way(law, direction, near.deformation, law.stiffness)
    return State(line, direction, 0.0, Point(0.0, 0.0), 0.0, damage)


@step
def near_backbone(law: Parameters, damage: Damage) -> tuple[Backbone, Point]:
    """With its peak. Once the falling line cuts the elastic one before yield, the residual strength falls with it."""
    undamaged, side = capacity(law, damage.direction), damage.near
    rising, hardening, falling, softening, residual = backbone(undamaged, side.strength, side.post_cap)
    share = falling / (undamaged.yield_point.force + softening * undamaged.yield_point.deformation)
    envelope = Backbone(
        rising, hardening, falling, softening, where(share < side.strength, share, 1.0) * residual
    )
    return envelope, Point(side.peak, mod_imk.force_on(envelope, side.peak))


@step
def reloading_line(law: Parameters, damage: Damage, start: Point) -> Line:
    """Back to the last reversal; but if that lay below the direct way to the peak, on to that way.

    OpenSees takes the lowered stiffness, and so jumps up where it had left its path. We go straight there.
    """
    origin, reversal = Point(damage.excursion.zero, 0.0), damage.near.reversal
    _, peak = near_backbone(law, damage)
    direct = lines.slope_to(origin, peak)
    gap = direct * (start.deformation - origin.deformation) - start.force
    meeting = minimum(start.deformation + gap / maximum(damage.stiffness - direct, 0.0), peak.deformation)
    below = (law.pinching.pinches == 0) & (lines.slope_to(origin, reversal) < (1 - 1e-9) * direct)
    aim = choose(below, Point(meeting, direct * (meeting - origin.deformation)), reversal)
    return lines.one_way(law, damage.direction, aim.deformation, lines.slope_to(start, aim))


@step
def reverse(law: Parameters, state: State, start: Point) -> State:
    """Every reversal lowers the unloading stiffness, whichever way it turns. Then inner ones are remembered too."""
    direction, excursion, near, far, stiffness = state.damage
    work, unloads = state.work + lines.work_to(state.corner, start), state.heading == direction
    stiffness = softened(law, stiffness, excursion, start, work)
    inner = (law.pinching.pinches == 0) & (law.modes.unloading.energy < np.inf)
    counts = unloads & (inner | (state.turned_back == 0))
    peak = maximum(near.peak, start.deformation)
    near = Side(near.strength, near.post_cap, peak, choose(counts, start, near.reversal))
    damage = Damage(direction, excursion, near, far, stiffness)
    slope = stiff_enough(stiffness, excursion, start, work)
    line = choose(
        unloads,
        lines.one_way(law, -direction, start.force / slope - start.deformation, slope),
        reloading_line(law, damage, start),
    )
    return State(line, -state.heading, 1.0, start, work, damage)


@step
def cross_zero(law: Parameters, old: Damage, zero: Lanes, energy: Lanes) -> Damage:
    """Deteriorate the side that the new excursion heads for. A peak on the residual branch stays."""
    far, dissipated, undamaged = old.far, old.excursion.dissipated, capacity(law, -old.direction)
    strength = far.strength * kept(undamaged, law.modes.strength, dissipated, energy)
    post_cap = far.post_cap * kept(undamaged, law.modes.post_cap, dissipated, energy)
    falls = far.post_cap * undamaged.cap_intercept - undamaged.softening * far.peak > undamaged.residual
    peak = far.peak * (1 + where(falls, beta(law.modes.reloading, dissipated, energy), 0.0))
    far = Side(strength, post_cap, peak, far.reversal)
    return Damage(-old.direction, Excursion(zero, dissipated + energy), far, old.near, old.stiffness)


@step
def reloading_target(law: Parameters, damage: Damage, corner: Point, peak: Point) -> Point:
    reversal, zero, pinches = damage.near.reversal, damage.excursion.zero, law.pinching.pinches > 0
    between = (corner.deformation < reversal.deformation) & (reversal.deformation < peak.deformation)
    above = lines.slope_to(corner, reversal) > lines.slope_to(corner, peak)
    lower = reversal.force < (1 - 1e-9) * peak.force
    target = choose(between & above & lower & ~pinches, reversal, peak)
    pinch = (1 - law.pinching.deformation) * (peak.deformation - peak.force / damage.stiffness)
    share = where(damage.direction > 0, law.pinching.force, law.pinching.backward_force)
    pinch_force = share * peak.force * (pinch - zero) / (peak.deformation - zero)
    return choose(pinches & (corner.deformation < pinch), Point(pinch, pinch_force), target)


@step
def loading_line(law: Parameters, damage: Damage, corner: Point) -> Line:
    envelope, peak = near_backbone(law, damage)
    slope, end = mod_imk.onward(envelope, corner.deformation)
    target, returning = reloading_target(law, damage, corner, peak), corner.deformation < peak.deformation
    slope = where(returning, lines.slope_to(corner, target), slope)
    end = where(returning, target.deformation, end)
    return lines.one_way(law, damage.direction, minimum(end, capacity(law, damage.direction).ultimate), slope)


@step
def turn_corner(law: Parameters, state: State, last: Point) -> State:
    """Go on from the end of the line."""
    damage, crosses = state.damage, state.heading != state.damage.direction
    end = where(crosses, -1.0, 1.0) * lines.end_of(state.line, state.heading)
    corner = lines.along(law, state.line, mirrored(last, damage.direction), end)
    work = state.work + lines.work_to(state.corner, corner)
    fails = crosses & used_up(law.modes.unloading, damage.excursion.dissipated, work)
    if any_lane(crosses):
        damage = choose(crosses, cross_zero(law, damage, -end, maximum(work, 0.0)), damage)
        corner, work = choose(crosses, Point(-end, 0.0), corner), where(crosses, 0.0, work)
    fails |= corner.deformation >= capacity(law, damage.direction).ultimate
    return choose(
        fails,
        State(lines.slack(law), 0.0, 0.0, Point(corner.deformation, 0.0), 0.0, damage),
        State(loading_line(law, damage, corner), state.heading, 0.0, corner, work, damage),
    )


@step
def respond(law: Parameters, state: State, last: Point, deformation: Lanes) -> tuple[Lanes, Lanes, State]:
    """Turn every corner on the way, then coast."""
    elastic = state.damage.direction == 0
    begins = elastic & lines.leaves(state.line, deformation)
    if any_lane(begins):
        still = State(lines.elastic(law), 0.0, 0.0, state.corner, 0.0, state.damage)
        begun = choose(lines.leaves(still.line, deformation), first_yield(law, sign(deformation)), still)
        state = choose(begins, begun, state)
    reverses = ~elastic & (state.heading * (deformation - last.deformation) < 0)
    if any_lane(reverses):
        state = choose(reverses, reverse(law, state, mirrored(last, state.damage.direction)), state)
    for _ in range(MOST_CORNERS):
        end = lines.end_of(state.line, state.heading)
        passes = (state.heading != 0) & (state.heading * deformation > end)
        if not any_lane(passes):
            break
        state = choose(passes, turn_corner(law, state, last), state)
        last = choose(passes, mirrored(state.corner, state.damage.direction), last)
    force, tangent, _ = lines.coast(law, state.line, last, deformation)
    return force, tangent, state


RULE = Rule(Parameters, State, respond, lines.coast, forgetful=True)
