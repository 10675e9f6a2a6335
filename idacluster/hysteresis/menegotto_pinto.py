"""The steel of Menegotto and Pinto (1973) as Filippou, Popov and Bertero (1983) changed it: OpenSees's Steel02.

From each reversal the force follows a curve between two asymptotes, the elastic line and the hardening line ahead:

    Δf = k·Δu·(b + (1 − b) / (1 + |Δu/span|ᴿ)^(1/R)),    R = R₀·(1 − c₁·ξ / (c₂ + ξ))

The span leads to the corner where they meet, and ξ is the distance from that corner to the furthest reversal on its
side, in yield deformations.

Fiber frames spend most of their time here. So the usual case, without isotropic hardening or an initial force, has
a rule of its own. It glides on the elastic line, where a reversal moves only the origin.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from idacluster.hysteresis.isotropic import EXPONENT, NO_GROWTH, Growth
from idacluster.hysteresis.law import Point, Rule, Springs
from idacluster.simd import Lanes, Mask, any_lane, maximum, minimum, multiply_add, sign, splat, step, where
from idacluster.simd.powers import exp2, log2, power

_STRAIGHT = math.log(1e-8)
"""While ln|Δu/span|ᴿ is below this, the curve is within 10⁻⁹ yield forces of the elastic line."""
_LOG_BOUND = 1 + math.log(4)
"""ln x is at most 4x less this, which costs nothing."""


class Rounding(NamedTuple):
    """R₀, c₁ and c₂."""

    sharpness: Lanes = 20.0
    loss: Lanes = 0.925
    halfway: Lanes = 0.15


USUAL_ROUNDING = Rounding()


class Parameters(NamedTuple):
    stiffness: Lanes
    lost_stiffness: Lanes
    """(1 − b)·k."""
    flexibility: Lanes
    """One over that."""
    yield_deformation: Lanes
    weighted_sharpness: Lanes
    """R₀ times `halfway`."""
    least_sharpness: Lanes
    halfway: Lanes
    """The distance ξ·u_y at which R is halfway from R₀ to its least."""
    straight_share: Lanes
    """Of the span, with R₀."""
    bending: Lanes
    """The most that it loses of that for a unit of that distance."""


class Branch(NamedTuple):
    """The last reversal, and the furthest ones."""

    origin: Lanes
    offset: Lanes
    """The force at the origin beyond k·u, over (1 − b)·k."""
    highest: Lanes
    lowest: Lanes


class Origin(NamedTuple):
    deformation: Lanes


class State(NamedTuple):
    origin: Origin
    offset: Lanes
    calm: Lanes
    """It is straight, either way, for this share of the room left to the yield deformation. 0 once it has bent."""
    highest: Lanes
    lowest: Lanes


@step
def _offset(law: Parameters, point: Point) -> Lanes:
    return multiply_add(-law.stiffness, point.deformation, point.force) * law.flexibility


@step
def _branch(law: Parameters, origin: Lanes, offset: Lanes, highest: Lanes, lowest: Lanes) -> Branch:
    highest = maximum(maximum(highest, law.yield_deformation), origin)
    return Branch(origin, offset, highest, minimum(minimum(lowest, -law.yield_deformation), origin))


@step
def _force(law: Parameters, offset: Lanes, deformation: Lanes) -> Lanes:
    return multiply_add(law.stiffness, deformation, law.lost_stiffness * offset)


@step
def _follow(law: Parameters, branch: Branch, bound: Lanes, deformation: Lanes) -> tuple[Lanes, Lanes]:
    """`bound` is the force on the hardening line ahead beyond b·k·u, over (1 − b)·k. At first it is ±u_y."""
    corner, travel = bound - branch.offset, deformation - branch.origin
    gone, whole = abs(travel), maximum(abs(corner - branch.origin), 1e-100)
    distance = abs(where(bound > 0, branch.highest, branch.lowest) - corner)
    weighted, weight = (
        multiply_add(law.least_sharpness, distance, law.weighted_sharpness),
        law.halfway + distance,
    )
    bent = weighted * multiply_add(gone, 4.0, -_LOG_BOUND * whole) > _STRAIGHT * weight * whole
    offset, tangent = branch.offset, law.stiffness
    if any_lane(bent):
        total = 1 + exp2(weighted / weight * log2(gone / whole))
        secant = exp2(-weight / weighted * log2(total))
        offset = where(bent, multiply_add(secant - 1, travel, offset), offset)
        tangent = where(
            bent, multiply_add(law.lost_stiffness, multiply_add(secant, 1 / total, -1.0), tangent), tangent
        )
    return _force(law, offset, deformation), tangent


@step
def _reverses(state: State, last: Point, deformation: Lanes) -> Mask:
    return (deformation - last.deformation) * (last.deformation - state.origin.deformation) < 0


@step
def _may_bend(law: Parameters, origin: Lanes, offset: Lanes, calm: Lanes, deformation: Lanes) -> Mask:
    return abs(deformation - origin) >= calm * (law.yield_deformation - abs(offset) - abs(deformation))


@step
def glide(
    law: Parameters, state: State, last: Point, deformation: Lanes
) -> tuple[Lanes, Lanes, Mask, Origin]:
    origin = where(_reverses(state, last, deformation), last.deformation, state.origin.deformation)
    bends = _may_bend(law, origin, state.offset, state.calm, deformation)
    return _force(law, state.offset, deformation), law.stiffness, bends, Origin(origin)


@step
def respond(law: Parameters, state: State, last: Point, deformation: Lanes) -> tuple[Lanes, Lanes, State]:
    turns, reach = _reverses(state, last, deformation), law.yield_deformation
    origin = where(turns, last.deformation, state.origin.deformation)
    offset = where(turns & (state.calm == 0), _offset(law, last), state.offset)
    branch = _branch(law, origin, offset, state.highest, state.lowest)
    distance = maximum(abs(branch.highest - reach + offset), abs(branch.lowest + reach + offset))
    share = maximum(multiply_add(-law.bending, distance, law.straight_share), 0.0)
    # The room is the rest of the span, so up to share / (1 − share) of it would do.
    calm = multiply_add(share, share, share)
    calm = where(_may_bend(law, origin, offset, calm, deformation), 0.0, calm)
    force, tangent = _follow(law, branch, sign(deformation - origin) * reach, deformation)
    return force, tangent, State(Origin(origin), offset, calm, branch.highest, branch.lowest)


class FullParameters(NamedTuple):
    curve: Parameters
    growth: Growth
    per_elastic_range: Lanes
    prestrain: Lanes


class FullState(NamedTuple):
    branch: Branch
    bound: Lanes
    """0 until the spring first moves."""


@step
def respond_in_full(
    law: FullParameters, state: FullState, last: Point, deformation: Lanes
) -> tuple[Lanes, Lanes, FullState]:
    movement = deformation - last.deformation
    turns, first_bound = movement * state.bound < 0, sign(movement) * law.curve.yield_deformation
    (origin, offset, highest, lowest), here = (
        state.branch,
        Point(last.deformation + law.prestrain, last.force),
    )
    origin, offset = where(turns, here.deformation, origin), where(turns, _offset(law.curve, here), offset)
    branch = _branch(law.curve, origin, offset, highest, lowest)
    bound = where(state.bound == 0, first_bound, state.bound)
    spread, widest = splat(1.0), branch.highest - branch.lowest
    widened = turns & (widest > 2 * law.curve.yield_deformation)
    if any_lane(widened):
        spread = where(widened, power(widest * law.per_elastic_range, EXPONENT), spread)
    grown = where(movement > 0, law.growth.forward, law.growth.backward) * spread
    bound = where(turns, first_bound * (1 + grown), bound)
    force, tangent = _follow(law.curve, branch, bound, deformation + law.prestrain)
    return force, tangent, FullState(branch, where(movement == 0, state.bound, bound))


RULE = Rule(Parameters, State, respond, steady=True, glide=glide)
FULL_RULE = Rule(FullParameters, FullState, respond_in_full, steady=True, preloads=True)


def parameters(
    stiffness: ArrayLike,
    strength: ArrayLike,
    hardening: ArrayLike,
    rounding: Rounding,
    growth: Growth,
    initial_force: ArrayLike = 0.0,
) -> FullParameters:
    k, force, b, sharpness, loss, halfway = (
        np.asarray(value, float) for value in (stiffness, strength, hardening, *rounding)
    )
    lost, elastic = (1 - b) * k, force / k
    distance = halfway * elastic
    # 1/R lies below its tangent at ξ = 0.
    straight = (_LOG_BOUND + _STRAIGHT / sharpness) / 4, -_STRAIGHT * loss / (4 * sharpness * distance)
    curve = Parameters(
        k, lost, 1 / lost, elastic, sharpness * distance, sharpness * (1 - loss), distance, *straight
    )
    return FullParameters(curve, growth, 0.5 / elastic, np.divide(initial_force, k))


def springs(
    stiffness: ArrayLike,
    strength: ArrayLike,
    hardening: ArrayLike,
    rounding: Rounding = USUAL_ROUNDING,
    growth: Growth = NO_GROWTH,
    initial_force: ArrayLike = 0.0,
) -> Springs:
    """`hardening` is b. With an initial force, the spring starts as far along its first curve as that is elastic."""
    law = parameters(stiffness, strength, hardening, rounding, growth, initial_force)
    if not any(map(np.any, (*growth, law.prestrain))):
        return Springs.of(RULE, law.curve, stiffness, strength)
    ahead, behind = (law.curve.yield_deformation - side * law.prestrain for side in (1, -1))
    yielding = np.where(ahead > 0, ahead, np.inf), np.where(behind > 0, behind, np.inf)
    return Springs.of(FULL_RULE, law, stiffness, strength, yielding=yielding)
