"""Plasticity with linear isotropic and kinematic hardening (Simo and Hughes, 1998), as OpenSees's Hardening."""

from typing import NamedTuple

from numpy.typing import ArrayLike

from idacluster.hysteresis.law import Point, Rule, Springs
from idacluster.simd import Lanes, maximum, sign, step, where


class Parameters(NamedTuple):
    stiffness: Lanes
    yield_force: Lanes
    isotropic: Lanes
    kinematic: Lanes


class State(NamedTuple):
    plastic: Lanes
    flow: Lanes
    """The plastic deformation of both directions, summed."""


@step
def respond(law: Parameters, state: State, last: Point, deformation: Lanes) -> tuple[Lanes, Lanes, State]:
    relative = law.stiffness * (deformation - state.plastic) - law.kinematic * state.plastic
    excess = abs(relative) - law.yield_force - law.isotropic * state.flow
    flexibility = 1 / (law.stiffness + law.isotropic + law.kinematic)
    flow = maximum(excess, 0.0) * flexibility
    plastic = state.plastic + sign(relative) * flow
    tangent = law.stiffness * where(excess > 0, (law.isotropic + law.kinematic) * flexibility, 1.0)
    return law.stiffness * (deformation - plastic), tangent, State(plastic, state.flow + flow)


RULE = Rule(Parameters, State, respond, forgetful=True)


def springs(stiffness: ArrayLike, strength: ArrayLike, isotropic: ArrayLike, kinematic: ArrayLike) -> Springs:
    """The last two are moduli: force over plastic deformation."""
    return Springs.of(RULE, Parameters(stiffness, strength, isotropic, kinematic), stiffness, strength)
