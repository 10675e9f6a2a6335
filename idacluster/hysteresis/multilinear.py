"""A backbone of straight lines, with Takeda's unloading and pinched reloading, as OpenSees's Hysteretic."""

from itertools import takewhile
from typing import Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from idacluster.hysteresis.corners import Points, points_in_hinge, slopes_of
from idacluster.hysteresis.law import Law, Point, Rule, Springs
from idacluster.hysteresis.reloading import or_backbone, reload_pinched
from idacluster.hysteresis.takeda import State, Unloading, begin_step
from idacluster.schema import Fraction, Number
from idacluster.simd import Lanes, maximum, step, where
from idacluster.simd.tuples import choose

MOST_POINTS = 6


class Segment(NamedTuple):
    deformation: Lanes
    force: Lanes
    slope: Lanes


class Backbone(NamedTuple):
    """The segments that begin at the yield point and at each of the points after it."""

    at_yield: Segment
    first: Segment
    second: Segment
    third: Segment
    fourth: Segment
    fifth: Segment
    sixth: Segment


class Parameters(NamedTuple):
    backbone: Backbone
    unloading: Unloading
    pinch_force: Lanes
    pinch_deformation: Lanes
    spent: Lanes
    """Where the backbone has fallen to zero for good, or inf. Beyond it the spring is slack both ways."""


@step
def _later(segment: Segment, following: Segment, deformation: Lanes) -> Segment:
    return choose(deformation > following.deformation, following, segment)


@step
def furthest(backbone: Backbone, deformation: Lanes) -> tuple[Point, Lanes]:
    """The backbone's point and slope at a deformation, or at yield if that is further."""
    reach = maximum(deformation, backbone.at_yield.deformation)
    segment = _later(_later(backbone.at_yield, backbone.first, reach), backbone.second, reach)
    segment = _later(_later(segment, backbone.third, reach), backbone.fourth, reach)
    segment = _later(_later(segment, backbone.fifth, reach), backbone.sixth, reach)
    return Point(reach, segment.force + segment.slope * (reach - segment.deformation)), segment.slope


@step
def knee(law: Parameters, zero: Lanes, target: Point, stiffness: Lanes) -> Point:
    """Where pinching ends: part of the way from zero to the line that unloads from the target."""
    force = law.pinch_force * target.force
    on_unloading_line = target.deformation - (target.force - force) / stiffness
    member_share = (1 - law.pinch_deformation) * law.unloading.series * force / law.unloading.stiffness
    return Point(zero + law.pinch_deformation * (on_unloading_line - zero) - member_share, force)


@step
def respond(law: Parameters, state: State, last: Point, deformation: Lanes) -> tuple[Lanes, Lanes, State]:
    lost, excursion, start, trial = begin_step(law.unloading, state, last, deformation)
    stiffness = law.unloading.stiffness - lost.this_side
    target, slope = furthest(law.backbone, maximum(excursion.peak, trial))
    zero = maximum(excursion.zero, -law.spent)
    force, tangent = reload_pinched(start, trial, stiffness, zero, knee(law, zero, target, stiffness), target)
    slack = (trial < zero) & (excursion.zero < zero)
    force, tangent = where(slack, 0.0, force), where(slack, 0.0, tangent)
    force, tangent, excursion = or_backbone(excursion, trial, target, slope, force, tangent)
    return force, tangent, State(excursion, lost)


RULE = Rule(Parameters, State, respond)


class Multilinear(Law):
    """Any backbone of straight lines, with softening and a residual strength. Peak-oriented, and may pinch."""

    law: Literal["multilinear"] = "multilinear"
    points: Points = Field(min_length=1, max_length=MOST_POINTS)
    """The corners after yield, each as [deformation / yield deformation, force / yield force]. Beyond the last,
    the force stays."""
    unloading: Fraction = 0.0
    """Each side unloads at k·μ^−unloading, with μ its largest ductility so far."""
    pinch_force: Fraction = 1.0
    """The force at which pinching ends, over the force that reloading heads for."""
    pinch_deformation: Fraction = 1.0
    """How far pinching lasts: at 1, until the line that unloads from the peak."""
    ultimate_ductility: Number | None = Field(None, gt=1)
    """Deformation capacity for the Park–Ang index, over the yield deformation."""

    @model_validator(mode="after")
    def _points_make_a_backbone(self) -> Self:
        for (ductility, force), slope in zip(self.points, slopes_of(self.points), strict=True):
            if self.unloading and slope > force / ductility:
                raise ValueError(
                    f"points: the line to [{ductility:g}, {force:g}] is steeper than its secant, so softer "
                    "unloading could create energy. Lower that point, or set unloading = 0"
                )
        return self

    @property
    def can_break(self) -> bool:
        return self.points[-1][1] == 0

    def springs(self, stiffness: ArrayLike, strength: ArrayLike) -> Springs:
        yield_deformation = np.divide(strength, stiffness)
        corners = [(1.0, 1.0), *self.points]
        slopes = [*slopes_of(self.points), 0.0]
        segments = [
            Segment(
                ductility * yield_deformation, np.multiply(force, strength), np.multiply(slope, stiffness)
            )
            for (ductility, force), slope in zip(corners, slopes, strict=True)
        ]
        parameters = Parameters(
            Backbone(*segments, *segments[-1:] * (MOST_POINTS - len(self.points))),
            Unloading(stiffness, strength, self.unloading, self.series),
            self.pinch_force,
            self.pinch_deformation,
            self._spent_ductility() * yield_deformation,
        )
        ultimate = (self.ultimate_ductility or np.nan) * yield_deformation
        return Springs.of(RULE, parameters, stiffness, strength, ultimate=ultimate)

    def _spent_ductility(self) -> float:
        ending = takewhile(lambda point: point[1] == 0, reversed(self.points))
        return min((ductility for ductility, _ in ending), default=np.inf)

    def in_hinge(self, n: float) -> Self:
        points, ultimate = points_in_hinge(self.points, n), self.ultimate_ductility
        if ultimate:
            ultimate = (n + 1) * ultimate - n * float(
                np.interp(ultimate, *np.transpose([(1, 1), *self.points]))
            )
        return super().in_hinge(n).model_copy(update={"points": points, "ultimate_ductility": ultimate})
