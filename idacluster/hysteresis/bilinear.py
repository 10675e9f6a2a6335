"""Bilinear hysteresis with kinematic hardening, as OpenSees's Steel01 without isotropic hardening."""

from typing import Literal, NamedTuple

from numpy.typing import ArrayLike
from pydantic import Field

from idacluster.hysteresis.law import Law, NoState, Point, Rule, Springs
from idacluster.schema import Number
from idacluster.simd import Lanes, maximum, minimum, multiply_add, step, where


class Parameters(NamedTuple):
    stiffness: Lanes
    yield_force: Lanes
    hardening: Lanes


@step
def respond(law: Parameters, state: NoState, last: Point, deformation: Lanes) -> tuple[Lanes, Lanes, NoState]:
    """The force moves elastically between two parallel lines of the hardening stiffness."""
    hardening_stiffness = law.hardening * law.stiffness
    reach = (1 - law.hardening) * law.yield_force
    elastic = multiply_add(law.stiffness, deformation - last.deformation, last.force)
    lower, upper = (
        multiply_add(hardening_stiffness, deformation, -reach),
        multiply_add(hardening_stiffness, deformation, reach),
    )
    force = minimum(maximum(elastic, lower), upper)
    return force, where(force == elastic, law.stiffness, hardening_stiffness), state


RULE = Rule(Parameters, NoState, respond, steady=True)


class Bilinear(Law):
    """Elastic, then hardening; unloads at the initial stiffness and does not degrade."""

    law: Literal["bilinear"] = "bilinear"
    hardening: Number = Field(0.0, ge=0, lt=1)
    """Stiffness after yield over the initial stiffness."""

    def springs(self, stiffness: ArrayLike, strength: ArrayLike) -> Springs:
        return Springs.of(RULE, Parameters(stiffness, strength, self.hardening), stiffness, strength)
