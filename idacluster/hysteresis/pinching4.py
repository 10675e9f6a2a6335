"""The rule of the Pinching4 law (Lowes, Mitra and Altoontash, 2003), as OpenSees has it.

Each reversal assesses the damage and plans a path to the other side. Each kind of damage is

    δ = g₁·(largest deformation / ultimate)^g₃ + g₂·wear^g₄, at most its limit,

where the wear is the dissipated share of the energy capacity, or the number of cycles.
"""

from typing import NamedTuple

import numpy as np

from idacluster.hysteresis import lines
from idacluster.hysteresis.law import Point, Rule
from idacluster.hysteresis.lines import Line
from idacluster.hysteresis.pinching4_path import Path, Side, force_on, piece_at, plan
from idacluster.hysteresis.reloading import mirrored
from idacluster.simd import Lanes, any_lane, maximum, minimum, sign, step, where
from idacluster.simd.elementary import power
from idacluster.simd.tuples import choose

MOST_CORNERS = 10
"""The reversal, three of the path, five of the backbone, and the ultimate deformation."""
_ROUNDING = 1e-14


class Growth(NamedTuple):
    """g₁ to g₄ and the limit of one kind of damage."""

    deformation: Lanes
    wear: Lanes
    deformation_exponent: Lanes
    wear_exponent: Lanes
    limit: Lanes


class Parameters(NamedTuple):
    stiffness: Lanes
    forward: Side
    backward: Side
    unloading: Growth
    reloading: Growth
    strength: Growth
    ultimate: Lanes
    """While the spring is beyond it, either way, damage does not grow."""
    energy: Lanes
    """Once this much work has been done, all damage is at its limit."""
    by_cycles: Lanes
    """1 or 0."""


class Progress(NamedTuple):
    """As it was at the last corner."""

    corner: Point
    work: Lanes
    cycles: Lanes


class Demand(NamedTuple):
    """What damage is assessed from."""

    deformation: Lanes
    wear: Lanes
    """inf once the energy is used up."""
    secant: Lanes
    """The larger of the two peaks' secants, each over its side's stiffness. Unloading is no softer."""


class Swing(NamedTuple):
    """What holds from one reversal to the next."""

    direction: Lanes
    """0 while the spring is elastic."""
    path: Path
    near_peak: Lanes
    far_peak: Lanes
    strength: Lanes
    """The share that is left, as is the next."""
    stiffness: Lanes


class State(NamedTuple):
    line: Line
    progress: Progress
    swing: Swing
    frozen: Demand
    """When the spring last passed the ultimate deformation."""


@step
def side(law: Parameters, direction: Lanes) -> Side:
    return choose(direction < 0, law.backward, law.forward)


@step
def leave_elastic(law: Parameters, state: State, direction: Lanes) -> State:
    """The elastic line from the origin, as the way to the backbone."""
    near, far = side(law, direction), side(law, -direction)
    origin = Point(0.0, 0.0)
    return State(
        lines.one_way(law, direction, near.elastic.deformation, law.stiffness),
        Progress(origin, 0.0, 0.0),
        Swing(
            direction, Path(origin, origin, origin), near.first.deformation, far.first.deformation, 1.0, 1.0
        ),
        state.frozen,
    )


@step
def advanced(progress: Progress, swing: Swing, point: Point) -> Progress:
    corner, work, cycles = progress
    cycle = 4 * maximum(swing.near_peak, swing.far_peak)
    return Progress(
        point, work + lines.work_to(corner, point), cycles + (point.deformation - corner.deformation) / cycle
    )


@step
def demand(law: Parameters, swing: Swing, progress: Progress) -> Demand:
    near, far, point = side(law, swing.direction), side(law, -swing.direction), progress.corner
    unloading = swing.stiffness * where(point.deformation > 0, near.stiffness, far.stiffness)
    dissipated = progress.work - 0.5 * point.force * point.force / unloading
    wear = where(law.by_cycles > 0, progress.cycles, dissipated / law.energy)
    secant = maximum(
        force_on(near, swing.near_peak) / (swing.near_peak * near.stiffness),
        force_on(far, swing.far_peak) / (swing.far_peak * far.stiffness),
    )
    return Demand(
        maximum(swing.near_peak, swing.far_peak) / law.ultimate,
        where(progress.work < law.energy, wear, np.inf),
        swing.strength * secant,
    )


@step
def term(factor: Lanes, base: Lanes, exponent: Lanes) -> Lanes:
    """With an exponent of 0, any base will do that is not plainly negative. In OpenSees, rounding soon gives one."""
    powered = power(base, exponent) if any_lane((factor != 0) & (exponent != 1)) else base
    return where((exponent == 0) & (base > -_ROUNDING), factor, where(base > 0, factor * powered, 0.0))


@step
def damage(growth: Growth, demand: Demand) -> Lanes:
    grown = term(growth.deformation, demand.deformation, growth.deformation_exponent)
    grown += term(growth.wear, demand.wear, growth.wear_exponent)
    return where(demand.wear < np.inf, minimum(grown, growth.limit), growth.limit)


@step
def reverse(law: Parameters, state: State, point: Point) -> State:
    """Assess the damage, and plan the way back. The peak that is left behind counts from the next reversal on."""
    old, progress = state.swing, advanced(state.progress, state.swing, point)
    asked = choose(abs(point.deformation) < law.ultimate, demand(law, old, progress), state.frozen)
    stiffness = maximum(maximum(1 - damage(law.unloading, asked), minimum(asked.secant, 1.0)), 1e-9)
    stretch, strength = 1 + damage(law.reloading, asked), 1 - damage(law.strength, asked)
    on_backbone = point.deformation > old.path.target.deformation
    left = where(on_backbone, maximum(point.deformation, stretch * old.near_peak), old.near_peak)

    direction, start = -old.direction, mirrored(point, -1.0)
    near, far = side(law, direction), side(law, -direction)
    peak, unloading, reloading = old.far_peak, stiffness * far.stiffness, stiffness * near.stiffness
    path = plan(near, start, direction, peak, stretch * peak, strength, unloading, reloading)
    return State(
        lines.one_way(law, direction, start.deformation, 0.0),
        Progress(start, progress.work, progress.cycles),
        Swing(direction, path, peak, left, strength, stiffness),
        state.frozen,
    )


@step
def next_line(law: Parameters, swing: Swing, corner: Point) -> Line:
    unloaded, pinch, target = swing.path
    ahead = choose(corner.deformation < pinch.deformation, pinch, target)
    ahead = choose(corner.deformation < unloaded.deformation, unloaded, ahead)
    piece, end = piece_at(side(law, swing.direction), corner.deformation)
    returning = corner.deformation < target.deformation
    slope = where(returning, lines.slope_to(corner, ahead), swing.strength * piece.slope)
    end = where(returning, ahead.deformation, end)
    end = where(corner.deformation < law.ultimate, minimum(end, law.ultimate), end)
    return lines.one_way(law, swing.direction, end, slope)


@step
def respond(law: Parameters, state: State, last: Point, deformation: Lanes) -> tuple[Lanes, Lanes, State]:
    """Turn every corner on the way, then coast."""
    elastic = state.swing.direction == 0
    begins = elastic & lines.leaves(state.line, deformation)
    if any_lane(begins):
        line = Line(-law.backward.elastic.deformation, law.forward.elastic.deformation, 0.0)
        still = State(line, state.progress, state.swing, state.frozen)
        begun = choose(lines.leaves(line, deformation), leave_elastic(law, state, sign(deformation)), still)
        state = choose(begins, begun, state)
    reverses = ~elastic & (state.swing.direction * (deformation - last.deformation) < 0)
    if any_lane(reverses):
        state = choose(reverses, reverse(law, state, mirrored(last, state.swing.direction)), state)
    line, progress, swing, frozen = state
    for _ in range(MOST_CORNERS):
        end = lines.end_of(line, swing.direction)
        passes = (swing.direction != 0) & (swing.direction * deformation > end)
        if not any_lane(passes):
            break
        corner = lines.along(law, line, mirrored(last, swing.direction), end)
        last = choose(passes, mirrored(corner, swing.direction), last)
        progress = choose(passes, advanced(progress, swing, corner), progress)
        line = choose(passes, next_line(law, swing, corner), line)
        freezes = passes & (end == law.ultimate)
        if any_lane(freezes):
            frozen = choose(freezes, demand(law, swing, progress), frozen)
    force, tangent, _ = lines.coast(law, line, last, deformation)
    return force, tangent, State(line, progress, swing, frozen)


RULE = Rule(Parameters, State, respond, lines.coast)
