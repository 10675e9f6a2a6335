"""The steel of Hartloper, de Castro e Sousa and Lignos (2021), as OpenSees's UVCuniaxial.

With the summed plastic deformation p, the elastic range has the half width

    f₀ + Q·(1 − e^(−b·p)) − D·(1 − e^(−a·p)),

and its center is the sum of two back forces, each with dα = (±C − γ·α)·dp. That is integrated exactly, so the force
does not depend on the size of the steps.
"""

from typing import NamedTuple

from idacluster.hysteresis.law import Point, Rule, Springs
from idacluster.simd import Lanes, any_lane, exp, maximum, sign, splat, step, where
from idacluster.simd.tuples import choose

_MOST_ITERATIONS = 50


class Saturation(NamedTuple):
    """A force that tends to a limit as the spring flows."""

    limit: Lanes
    rate: Lanes


class Parameters(NamedTuple):
    stiffness: Lanes
    yield_force: Lanes
    growth: Saturation
    shrinkage: Saturation
    first_back: Saturation
    second_back: Saturation


class State(NamedTuple):
    plastic: Lanes
    growth: Lanes
    shrinkage: Lanes
    first_back: Lanes
    second_back: Lanes


@step
def _saturated(law: Saturation, start: Lanes, flow: Lanes) -> tuple[Lanes, Lanes]:
    """What it gains by that flow, and its slope there."""
    left = (law.limit - start) * exp(-law.rate * flow)
    return law.limit - start - left, law.rate * left


@step
def _flowed(law: Parameters, state: State, way: Lanes, flow: Lanes) -> tuple[State, Lanes, Lanes]:
    """The state, what the force has gained by that flow, and its slope."""
    grown, growing = _saturated(law.growth, state.growth, flow)
    shrunk, shrinking = _saturated(law.shrinkage, state.shrinkage, flow)
    first, first_slope = _saturated(law.first_back, way * state.first_back, flow)
    second, second_slope = _saturated(law.second_back, way * state.second_back, flow)
    new = State(
        state.plastic + way * flow,
        state.growth + grown,
        state.shrinkage + shrunk,
        state.first_back + way * first,
        state.second_back + way * second,
    )
    return new, grown - shrunk + first + second, growing - shrinking + first_slope + second_slope


@step
def respond(law: Parameters, state: State, last: Point, deformation: Lanes) -> tuple[Lanes, Lanes, State]:
    relative = law.stiffness * (deformation - state.plastic) - state.first_back - state.second_back
    excess = abs(relative) - law.yield_force - state.growth + state.shrinkage
    seeking, flow, tangent, new = excess > 0, splat(0.0), law.stiffness, state
    for _ in range(_MOST_ITERATIONS):
        if not any_lane(seeking):
            break
        tried, gained, slope = _flowed(law, state, sign(relative), flow)
        new = choose(seeking, tried, new)
        tangent = where(seeking, law.stiffness * slope / (law.stiffness + slope), tangent)
        unbalance = excess - law.stiffness * flow - gained
        seeking &= abs(unbalance) > 1e-12 * (law.yield_force + excess)
        flow = maximum(flow + unbalance / (law.stiffness + slope), 0.0)
    return law.stiffness * (deformation - new.plastic), tangent, new


RULE = Rule(Parameters, State, respond, forgetful=True)


def springs(law: Parameters) -> Springs:
    return Springs.of(RULE, law, law.stiffness, law.yield_force)
