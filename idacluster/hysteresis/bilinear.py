"""Bilinear hysteresis with kinematic hardening, as OpenSees's Steel01 without isotropic hardening."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from idacluster.hysteresis.law import Law, NoState, Point, Rule, Springs
from idacluster.schema import Number
from idacluster.simd import Lanes, maximum, minimum, multiply_add, step, where


class Parameters(NamedTuple):
    stiffness: Lanes
    hardening_stiffness: Lanes
    reach: Lanes
    """The force at which the upper line crosses the axis: (1 − hardening) times the yield force."""


@step
def respond(law: Parameters, state: NoState, last: Point, deformation: Lanes) -> tuple[Lanes, Lanes, NoState]:
    """The force moves elastically between two parallel lines of the hardening stiffness."""
    elastic = multiply_add(law.stiffness, deformation - last.deformation, last.force)
    lower = multiply_add(law.hardening_stiffness, deformation, -law.reach)
    upper = multiply_add(law.hardening_stiffness, deformation, law.reach)
    force = minimum(maximum(elastic, lower), upper)
    return force, where(force == elastic, law.stiffness, law.hardening_stiffness), state


RULE = Rule(Parameters, NoState, respond, steady=True, forgetful=True)


def springs(stiffness: ArrayLike, strength: ArrayLike, hardening: ArrayLike) -> Springs:
    law = Parameters(stiffness, np.multiply(hardening, stiffness), np.subtract(1, hardening) * strength)
    return Springs.of(RULE, law, stiffness, strength)


class Bilinear(Law):
    """Elastic, then hardening; unloads at the initial stiffness and does not degrade."""

    law: Literal["bilinear"] = "bilinear"
    hardening: Number = Field(0.0, ge=0, lt=1)
    """Stiffness after yield over the initial stiffness."""

    def springs(self, stiffness: ArrayLike, strength: ArrayLike) -> Springs:
        return springs(stiffness, strength, self.hardening)
