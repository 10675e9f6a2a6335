"""Masing's rule on a backbone of straight lines, as OpenSees's MultiLinear.

From a reversal the force follows the backbone at twice its size, and a loop that closes is forgotten. That is what
sliders in parallel do (Iwan, 1966), one for each corner.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from idacluster.hysteresis.corners import Points, points_in_hinge, slopes_of
from idacluster.hysteresis.law import Law, Point, Rule, Springs
from idacluster.simd import Lanes, maximum, minimum, step, where

MOST_CORNERS = 8


class Four(NamedTuple):
    first: Lanes
    second: Lanes
    third: Lanes
    fourth: Lanes


class Eight(NamedTuple):
    early: Four
    late: Four


class Parameters(NamedTuple):
    stiffness: Lanes
    corners: Eight
    losses: Eight
    """The stiffness that each corner takes away."""


@step
def _slide(corner: Lanes, loss: Lanes, slip: Lanes, deformation: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """The force and the stiffness that a slider has lost, and its new slip."""
    moved = minimum(maximum(slip, deformation - corner), deformation + corner)
    return loss * moved, where(moved == slip, 0.0, loss), moved


@step
def _slide_four(corners: Four, losses: Four, slips: Four, deformation: Lanes) -> tuple[Lanes, Lanes, Four]:
    a = _slide(corners.first, losses.first, slips.first, deformation)
    b = _slide(corners.second, losses.second, slips.second, deformation)
    c = _slide(corners.third, losses.third, slips.third, deformation)
    d = _slide(corners.fourth, losses.fourth, slips.fourth, deformation)
    return a[0] + b[0] + c[0] + d[0], a[1] + b[1] + c[1] + d[1], Four(a[2], b[2], c[2], d[2])


@step
def respond(law: Parameters, slips: Eight, last: Point, deformation: Lanes) -> tuple[Lanes, Lanes, Eight]:
    early = _slide_four(law.corners.early, law.losses.early, slips.early, deformation)
    late = _slide_four(law.corners.late, law.losses.late, slips.late, deformation)
    force = law.stiffness * deformation - early[0] - late[0]
    return force, law.stiffness - early[1] - late[1], Eight(early[2], late[2])


RULE = Rule(Parameters, Eight, respond, steady=True)


def springs(corners: Sequence[ArrayLike], slopes: Sequence[ArrayLike]) -> Springs:
    """The deformations at up to `MOST_CORNERS`, and the slopes before, between and beyond them."""
    spare = [0.0] * (MOST_CORNERS - len(corners))
    losses = map(np.subtract, slopes, slopes[1:])
    law = (slopes[0], *corners, *spare, *losses, *spare)
    return Springs.of(RULE, law, slopes[0], np.multiply(slopes[0], corners[0]))


class Masing(Law):
    """Full loops on a backbone of straight lines that bends over gradually, as of a bolted joint or of soil."""

    law: Literal["masing"] = "masing"
    points: Points = Field(min_length=1, max_length=MOST_CORNERS - 1)
    """The corners after yield, each as [deformation / yield deformation, force / yield force]. Beyond the last,
    the force stays."""

    @model_validator(mode="after")
    def _bends_one_way(self) -> Self:
        if np.diff([*slopes_of(self.points), 0.0]).max() > 1e-9:
            raise ValueError(
                "points: no line may fall, or be steeper than the one before it, since the loops would create "
                'energy. For such a backbone, use law = "multilinear"'
            )
        return self

    def springs(self, stiffness: ArrayLike, strength: ArrayLike) -> Springs:
        corners = [ductility * np.divide(strength, stiffness) for ductility, _ in [(1.0, 1.0), *self.points]]
        return springs(
            corners, [np.multiply(slope, stiffness) for slope in (1.0, *slopes_of(self.points), 0.0)]
        )

    def in_hinge(self, n: float) -> Self:
        return super().in_hinge(n).model_copy(update={"points": points_in_hinge(self.points, n)})
