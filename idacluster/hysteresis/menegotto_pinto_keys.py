"""The steel of `menegotto_pinto.py` as a law of a workflow, and the hinge that gives its member that law."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from idacluster.hysteresis import menegotto_pinto
from idacluster.hysteresis.isotropic import Growth
from idacluster.hysteresis.law import Law, Point, Rule, Springs
from idacluster.hysteresis.menegotto_pinto import FullParameters, FullState, Rounding, respond_in_full
from idacluster.schema import Fraction, Number
from idacluster.simd import Lanes, any_lane, splat, step, where

_MOST_ITERATIONS = 30


class Hinge(NamedTuple):
    member: FullParameters
    flexibility: Lanes
    """Of the member's elastic part."""
    finer: Lanes
    """The hinge's stiffness over the member's."""


@step
def respond(law: Hinge, state: FullState, last: Point, deformation: Lanes) -> tuple[Lanes, Lanes, FullState]:
    """Find the member's deformation by Newton's method. From the elastic guess it closes in from one side."""
    start = Point(last.deformation + law.flexibility * last.force, last.force)
    whole, seeking = start.deformation + law.finer * (deformation - last.deformation), splat(0.0) == 0
    for _ in range(_MOST_ITERATIONS):
        force, tangent, new_state = respond_in_full(law.member, state, start, whole)
        share = 1 - law.flexibility * tangent
        change = (deformation + law.flexibility * force - whole) / share
        seeking &= abs(change) > 1e-9 * law.member.curve.yield_deformation
        if not any_lane(seeking):
            break
        whole = where(seeking, whole + change, whole)
    return force, tangent / share, new_state


HINGE_RULE = Rule(Hinge, FullState, respond, steady=True)


class MenegottoPinto(Law):
    """Steel whose loops are rounded once it has yielded (the Bauschinger effect), and may grow."""

    law: Literal["menegotto-pinto"] = "menegotto-pinto"
    hardening: Number = Field(0.0, ge=0, lt=1)
    """Stiffness long after yield over the initial stiffness."""
    sharpness: Number = Field(20.0, ge=5, le=50)
    """R₀. The larger it is, the sharper the first yield."""
    isotropic: Fraction = 0.0
    """At a reversal, the yield force ahead has grown by this share times (range so far / 2u_y)^0.8."""

    def springs(self, stiffness: ArrayLike, strength: ArrayLike) -> Springs:
        rounding, growth, n = Rounding(self.sharpness), Growth(self.isotropic, self.isotropic), self.series
        if not n:
            return menegotto_pinto.springs(stiffness, strength, self.hardening, rounding, growth)
        hardening = self.hardening * (n + 1) / (1 + n * self.hardening)
        member = menegotto_pinto.parameters(
            np.divide(stiffness, n + 1), strength, hardening, rounding, growth
        )
        return Springs.of(HINGE_RULE, Hinge(member, np.divide(n, stiffness), n + 1), stiffness, strength)
