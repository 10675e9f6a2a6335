"""Clough's peak-oriented hysteresis, as OpenSees's Hysteretic without pinching or damage."""

from typing import Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from idacluster.hysteresis.law import Law, Point, Rule, Springs
from idacluster.hysteresis.reloading import Excursion, cross_zero, or_backbone, reload
from idacluster.schema import Number
from idacluster.simd import Lanes, maximum, step


class Backbone(NamedTuple):
    """Two straight lines."""

    stiffness: Lanes
    yield_deformation: Lanes
    yield_force: Lanes
    hardening_stiffness: Lanes

    @classmethod
    def of(cls, stiffness: ArrayLike, strength: ArrayLike, hardening: float) -> Self:
        return cls(stiffness, np.divide(strength, stiffness), strength, np.multiply(hardening, stiffness))


@step
def furthest(backbone: Backbone, deformation: Lanes) -> Point:
    """The backbone's point at a deformation, or the yield point if that is further."""
    reach = maximum(deformation, backbone.yield_deformation)
    plastic = reach - backbone.yield_deformation
    return Point(reach, backbone.yield_force + backbone.hardening_stiffness * plastic)


@step
def respond(
    law: Backbone, state: Excursion, last: Point, deformation: Lanes
) -> tuple[Lanes, Lanes, Excursion]:
    """Unload at the initial stiffness; from zero force, head for the peak."""
    _, excursion, start, trial = cross_zero(state, last, deformation, law.stiffness)
    target = furthest(law, maximum(excursion.peak, trial))
    force, tangent = reload(start, trial, law.stiffness, Point(excursion.zero, 0.0), target)
    return or_backbone(excursion, trial, target, law.hardening_stiffness, force, tangent)


RULE = Rule(Backbone, Excursion, respond, steady=True)


class Clough(Law):
    """Unloads at the initial stiffness, and reloads toward the furthest point reached on the other side."""

    law: Literal["clough"] = "clough"
    hardening: Number = Field(0.0, ge=0, lt=1)
    """Stiffness after yield over the initial stiffness."""

    def springs(self, stiffness: ArrayLike, strength: ArrayLike) -> Springs:
        return Springs.of(RULE, Backbone.of(stiffness, strength, self.hardening), stiffness, strength)
