"""A dashpot whose force is C·|v|^α, as OpenSees's Viscous."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from idacluster.hysteresis.law import Rule, Springs, TimedPoint
from idacluster.simd import Lanes, any_lane, maximum, step, where
from idacluster.simd.powers import power

CREEP = 1e-8
"""Below this speed, or this share of 2u/Δt, the force is linear in the speed. With α < 1 the slope has no bound, and
round-off in the speed of a damper that has stuck would keep its force from converging."""


class Parameters(NamedTuple):
    coefficient: Lanes
    exponent: Lanes


class State(NamedTuple):
    speed: Lanes


@step
def respond(
    law: Parameters, state: State, last: TimedPoint, deformation: Lanes
) -> tuple[Lanes, Lanes, State]:
    speed = where(last.rate > 0, last.rate * (deformation - last.deformation) - state.speed, 0.0)
    secant, creep = law.coefficient, CREEP * maximum(last.rate * abs(last.deformation), 1.0)
    if any_lane(law.exponent != 1):
        secant = secant * power(maximum(abs(speed), creep), law.exponent - 1)
    return secant * speed, last.rate * secant * where(abs(speed) > creep, law.exponent, 1.0), State(speed)


RULE = Rule(Parameters, State, respond, timed=True, steady=True)


def springs(coefficient: ArrayLike, exponent: ArrayLike, typical_speed: ArrayLike = 1.0) -> Springs:
    """Their strength is the force at the typical speed, and their stiffness the secant there at one radian a second."""
    force = np.multiply(coefficient, np.power(typical_speed, exponent))
    law = Parameters(coefficient, exponent)
    return Springs.of(RULE, law, force / typical_speed, force, yielding=(np.inf, np.inf), initial_tangent=0.0)
