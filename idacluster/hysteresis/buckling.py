"""A brace that yields in tension and buckles elastically in compression.

It holds its buckling force however far it is shortened, and straightens again along the same path. The law is
not symmetric, so only braces have it, and a workflow does not name it.
"""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from idacluster.hysteresis.law import Law, Point, Rule, Springs
from idacluster.hysteresis.slip import Parameters as Tension
from idacluster.hysteresis.slip import pull
from idacluster.simd import Lanes, maximum, step, where


class Parameters(NamedTuple):
    stiffness: Lanes
    yield_force: Lanes
    hardening: Lanes
    buckling_force: Lanes


class State(NamedTuple):
    plastic_stretch: Lanes


@step
def respond(law: Parameters, state: State, last: Point, deformation: Lanes) -> tuple[Lanes, Lanes, State]:
    tension = Tension(law.stiffness, law.yield_force, law.hardening)
    force, tangent, plastic_stretch = pull(tension, state.plastic_stretch, deformation)
    straight = force >= -law.buckling_force
    return maximum(force, -law.buckling_force), where(straight, tangent, 0.0), State(plastic_stretch)


RULE = Rule(Parameters, State, respond, steady=True)


class Buckling(Law):
    law: Literal["buckling"] = "buckling"
    hardening: float
    compression: float
    """Buckling force over yield force."""

    def springs(self, stiffness: ArrayLike, strength: ArrayLike) -> Springs:
        buckling_force = np.multiply(self.compression, strength)
        parameters = Parameters(stiffness, strength, self.hardening, buckling_force)
        yielding = np.divide(strength, stiffness), buckling_force / stiffness
        return Springs.of(RULE, parameters, stiffness, strength, yielding=yielding)
