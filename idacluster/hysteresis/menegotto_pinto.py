"""The steel of Menegotto and Pinto (1973) as Filippou, Popov and Bertero (1983) changed it: OpenSees's Steel02.

From each reversal the force follows a curve between two asymptotes, the elastic line and the hardening line ahead:

    Δf = k·Δu·(b + (1 − b) / (1 + |Δu/span|ᴿ)^(1/R)),    R = R₀·(1 − c₁·ξ / (c₂ + ξ))

The span leads to the corner where they meet, and ξ is the distance from that corner to the furthest reversal on its
side, in yield deformations.

Fiber frames spend most of their time here. So the usual case, without isotropic hardening or an initial force, has
a rule of its own, and a state holds only what cannot be worked out again in a few operations.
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


class Rounding(NamedTuple):
    """R₀, c₁ and c₂."""

    sharpness: Lanes = 20.0
    loss: Lanes = 0.925
    halfway: Lanes = 0.15


USUAL_ROUNDING = Rounding()


class Parameters(NamedTuple):
    hardening_stiffness: Lanes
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


class Branch(NamedTuple):
    """The last reversal, and the furthest ones."""

    origin: Lanes
    stretch: Lanes
    """The force at the origin beyond b·k·u, over (1 − b)·k. It is ±u_y on the first hardening lines."""
    highest: Lanes
    lowest: Lanes


@step
def _turn(law: Parameters, branch: Branch, turns: Mask, deformation: Lanes, force: Lanes) -> Branch:
    origin = where(turns, deformation, branch.origin)
    stretch = where(turns, (force - law.hardening_stiffness * deformation) * law.flexibility, branch.stretch)
    highest = maximum(maximum(branch.highest, law.yield_deformation), origin)
    return Branch(origin, stretch, highest, minimum(minimum(branch.lowest, -law.yield_deformation), origin))


@step
def _follow(law: Parameters, branch: Branch, bound: Lanes, deformation: Lanes) -> tuple[Lanes, Lanes]:
    """`bound` is the stretch on the hardening line ahead."""
    span, travel = bound - branch.stretch, deformation - branch.origin
    gone, whole = abs(travel), maximum(abs(span), 1e-100)
    distance = abs(where(bound > 0, branch.highest, branch.lowest) - branch.origin - span)
    weighted, weight = (
        multiply_add(law.least_sharpness, distance, law.weighted_sharpness),
        law.halfway + distance,
    )
    # The tangent to the logarithm at ¼ is a bound on it that costs nothing.
    bent = weighted * multiply_add(gone, 4.0, (-1 - math.log(4)) * whole) > _STRAIGHT * weight * whole
    secant = slope = splat(1.0)
    if any_lane(bent):
        total = 1 + exp2(weighted / weight * log2(gone / whole))
        secant = where(bent, exp2(-weight / weighted * log2(total)), 1.0)
        slope = where(bent, secant * (1 / total), 1.0)
    stretch = multiply_add(secant, travel, branch.stretch)
    force = multiply_add(law.lost_stiffness, stretch, law.hardening_stiffness * deformation)
    return force, multiply_add(law.lost_stiffness, slope, law.hardening_stiffness)


@step
def respond(law: Parameters, state: Branch, last: Point, deformation: Lanes) -> tuple[Lanes, Lanes, Branch]:
    turns = (deformation - last.deformation) * (last.deformation - state.origin) < 0
    branch = _turn(law, state, turns, last.deformation, last.force)
    force, tangent = _follow(
        law, branch, sign(deformation - branch.origin) * law.yield_deformation, deformation
    )
    return force, tangent, branch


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
    branch = _turn(law.curve, state.branch, turns, last.deformation + law.prestrain, last.force)
    bound = where(state.bound == 0, first_bound, state.bound)
    if any_lane(turns):
        spread = power((branch.highest - branch.lowest) * law.per_elastic_range, EXPONENT)
        grown = where(movement > 0, law.growth.forward, law.growth.backward) * spread
        bound = where(turns, first_bound * (1 + grown), bound)
    force, tangent = _follow(law.curve, branch, bound, deformation + law.prestrain)
    return force, tangent, FullState(branch, where(movement == 0, state.bound, bound))


RULE = Rule(Parameters, Branch, respond, steady=True)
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
    curve = Parameters(b * k, lost, 1 / lost, elastic, sharpness * distance, sharpness * (1 - loss), distance)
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
