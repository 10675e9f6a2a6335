"""A spring that never yields."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from idacluster.hysteresis.law import Law, NoState, Point, Rule, Springs
from idacluster.simd import Lanes, step


class Parameters(NamedTuple):
    stiffness: Lanes


@step
def respond(law: Parameters, state: NoState, last: Point, deformation: Lanes) -> tuple[Lanes, Lanes, NoState]:
    return law.stiffness * deformation, law.stiffness, state


RULE = Rule(Parameters, NoState, respond, steady=True, forgetful=True)


class Elastic(Law):
    """Linear at any deformation."""

    law: Literal["elastic"] = "elastic"

    def springs(self, stiffness: ArrayLike, strength: ArrayLike) -> Springs:
        return Springs.of(RULE, Parameters(stiffness), stiffness, strength, yielding=(np.inf, np.inf))
