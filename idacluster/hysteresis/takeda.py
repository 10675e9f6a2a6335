"""The simplified Takeda law: peak-oriented, and softer in unloading as the ductility grows.

It is OpenSees's Hysteretic with its parameter beta, without pinching or damage.
"""

from typing import Literal, NamedTuple

from numpy.typing import ArrayLike
from pydantic import Field

from idacluster.hysteresis.clough import Backbone, furthest
from idacluster.hysteresis.law import Law, Point, Rule, Springs
from idacluster.hysteresis.reloading import Excursion, cross_zero, or_backbone, reload
from idacluster.schema import Fraction, Number
from idacluster.simd import Lanes, any_lane, maximum, minimum, step, where
from idacluster.simd.tuples import choose


class Unloading(NamedTuple):
    stiffness: Lanes
    yield_force: Lanes
    exponent: Lanes
    series: Lanes
    """See `Law.series`."""


class Parameters(NamedTuple):
    backbone: Backbone
    unloading: Unloading


class Softening(NamedTuple):
    """How much of the initial stiffness each side has lost in unloading."""

    this_side: Lanes
    other_side: Lanes


class State(NamedTuple):
    excursion: Excursion
    lost: Softening


@step
def soften(law: Unloading, state: State, last: Point, deformation: Lanes) -> Softening:
    """On leaving a peak, the unloading stiffness becomes k·μ^−exponent.

    It never falls below the secant, where a loop would give back more energy than it took.
    """
    direction = state.excursion.direction
    peak, force = direction * last.deformation, direction * last.force
    leaving = (peak >= state.excursion.peak) & (direction * deformation < peak) & (law.exponent > 0)
    if not any_lane(leaving):
        return state.lost
    ductility = (law.stiffness * peak + law.series * force) / ((1 + law.series) * law.yield_force)
    flexibility = minimum(ductility * law.yield_force / force, maximum(ductility, 1.0) ** law.exponent)
    stiffness = law.stiffness / (flexibility + law.series * (flexibility - 1))
    return Softening(where(leaving, law.stiffness - stiffness, state.lost.this_side), state.lost.other_side)


@step
def begin_step(
    law: Unloading, state: State, last: Point, deformation: Lanes
) -> tuple[Softening, Excursion, Point, Lanes]:
    """Soften, and change sides if the force passes zero. Gives the softening, then what `cross_zero` gives."""
    lost = soften(law, state, last, deformation)
    crossed, excursion, start, trial = cross_zero(
        state.excursion, last, deformation, law.stiffness - lost.this_side
    )
    return choose(crossed, Softening(lost.other_side, lost.this_side), lost), excursion, start, trial


@step
def respond(law: Parameters, state: State, last: Point, deformation: Lanes) -> tuple[Lanes, Lanes, State]:
    lost, excursion, start, trial = begin_step(law.unloading, state, last, deformation)
    stiffness = law.unloading.stiffness - lost.this_side
    target = furthest(law.backbone, maximum(excursion.peak, trial))
    force, tangent = reload(start, trial, stiffness, Point(excursion.zero, 0.0), target)
    force, tangent, excursion = or_backbone(
        excursion, trial, target, law.backbone.hardening_stiffness, force, tangent
    )
    return force, tangent, State(excursion, lost)


RULE = Rule(Parameters, State, respond, steady=True)


class Takeda(Law):
    """Peak-oriented, with an unloading stiffness that falls with the ductility."""

    law: Literal["takeda"] = "takeda"
    hardening: Number = Field(0.0, ge=0, lt=1)
    """Stiffness after yield over the initial stiffness."""
    unloading: Fraction = 0.4
    """Each side unloads at k·μ^−unloading, with μ its largest ductility so far."""

    def springs(self, stiffness: ArrayLike, strength: ArrayLike) -> Springs:
        parameters = Parameters(
            Backbone.of(stiffness, strength, self.hardening),
            Unloading(stiffness, strength, self.unloading, self.series),
        )
        return Springs.of(RULE, parameters, stiffness, strength)
