"""A spring in series with a power-law dashpot, as OpenSees's ViscousDamper (Akcelyan, Lignos and Hikino, 2018).

    dx/dt = (K/C)·(v − sign(x)·|x|^(1/α)),    force = C·x

The speed v is linear within a step. The equation is stiff when the spring is, so it is integrated by Alexander's
(1977) L-stable method of two stages, in a fixed number of parts, which keeps the force smooth in the deformation.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from idacluster.hysteresis.law import Rule, Springs, TimedPoint
from idacluster.simd import Lanes, any_lane, minimum, sign, splat, step, where
from idacluster.simd.powers import power

_PARTS = 2
_STAGE = 1 - math.sqrt(0.5)
_MOST_ITERATIONS = 20


class Parameters(NamedTuple):
    stiffness: Lanes
    coefficient: Lanes
    exponent: Lanes


class State(NamedTuple):
    speed: Lanes


@step
def _relax(law: Parameters, weight: Lanes, total: Lanes) -> tuple[Lanes, Lanes]:
    """Solve x + weight·sign(x)·|x|^(1/α) = total, by Newton's method from above. Gives x and dx/dtotal."""
    size, inverse = abs(total), 1 / law.exponent
    x, share, seeking = minimum(size, power(size / weight, law.exponent)), splat(1.0), splat(0.0) == 0
    for _ in range(_MOST_ITERATIONS):
        flow = weight * power(x, inverse - 1)
        share = where(seeking, 1 / (1 + inverse * flow), share)
        change = where(seeking, (size - x - flow * x) * share, 0.0)
        x += change
        seeking &= abs(change) > 1e-6 * x
        if not any_lane(seeking):
            break
    return sign(total) * x, share


@step
def respond(
    law: Parameters, state: State, last: TimedPoint, deformation: Lanes
) -> tuple[Lanes, Lanes, State]:
    moving = last.rate > 0
    rate = where(moving, last.rate, 1.0)
    gain = rate * (deformation - last.deformation) - 2 * state.speed
    weight = (2 * _STAGE / _PARTS) * law.stiffness / (law.coefficient * rate)
    x, by_gain = last.force / law.coefficient, splat(0.0)
    for part in range(_PARTS):
        early, late = (part + _STAGE) / _PARTS, (part + 1) / _PARTS
        staged, share = _relax(law, weight, x + weight * (state.speed + early * gain))
        x += (staged - x) * (1 / _STAGE - 1)
        by_gain += (share * (by_gain + weight * early) - by_gain) * (1 / _STAGE - 1)
        x, share = _relax(law, weight, x + weight * (state.speed + late * gain))
        by_gain = share * (by_gain + weight * late)
    force, speed = where(moving, law.coefficient * x, 0.0), where(moving, state.speed + gain, 0.0)
    return force, law.coefficient * by_gain * last.rate, State(speed)


RULE = Rule(Parameters, State, respond, timed=True, steady=True)


def springs(
    stiffness: ArrayLike, coefficient: ArrayLike, exponent: ArrayLike, typical_speed: ArrayLike = 1.0
) -> Springs:
    """Their strength is the dashpot's force at the typical speed."""
    force = np.multiply(coefficient, np.power(typical_speed, exponent))
    law = Parameters(stiffness, coefficient, exponent)
    typical = np.minimum(stiffness, force / typical_speed)
    return Springs.of(RULE, law, typical, force, yielding=(np.inf, np.inf), initial_tangent=0.0)
