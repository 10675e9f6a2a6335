"""The pinched law of Lowes, Mitra and Altoontash (2003), as OpenSees's Pinching4: its keys and its parameters."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Any, Literal, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from pydantic import AfterValidator, Field

from idacluster.hysteresis.law import Law, Point, Springs
from idacluster.hysteresis.lines import slope_to, work_to
from idacluster.hysteresis.pinching4 import RULE, Growth, Parameters
from idacluster.hysteresis.pinching4_path import Piece, Side
from idacluster.schema import Fraction, NonNegative, Number, Positive, Spec


class Shape(NamedTuple):
    """One side as it is given, in positive numbers or arrays."""

    corners: Sequence[Point]
    pinch_deformation: float
    pinch_force: float
    unloading_force: float

    @property
    def stiffness(self) -> Any:
        return self.corners[0].force / self.corners[0].deformation


def pinched_springs(
    shapes: Sequence[Shape], growths: Sequence[Growth], energy: float, *, by_cycles: bool
) -> Springs:
    """Springs from the forward and backward shapes, and the damage of unloading, reloading and strength.

    `energy` is the capacity over the work of a push to the last corner.
    """
    forward, backward = shapes
    stiffness = np.maximum(forward.stiffness, backward.stiffness)
    yielding = forward.corners[0].deformation, backward.corners[0].deformation
    last = forward.corners[3].deformation, backward.corners[3].deformation
    # OpenSees is elastic only this far. But if every path before the first corner lies on one line, so much is.
    barely = 1e-4 * np.maximum(*yielding)
    alike = np.isclose(forward.stiffness, backward.stiffness, 1e-12, 0)
    keeps = alike & _keeps_line(shapes, growths, by_cycles, may_be_spent=energy < 1)
    ends = [np.where(keeps, first, barely) for first in yielding]
    sides = [_side(Point(end, stiffness * end), shape) for end, shape in zip(ends, shapes, strict=True)]
    capacity = energy * np.maximum(_push(sides[0]), _push(sides[1]))
    parameters = Parameters._make((stiffness, *sides, *growths, np.maximum(*last), capacity, by_cycles))
    return Springs.of(
        RULE,
        parameters,
        stiffness,
        np.maximum(forward.corners[0].force, backward.corners[0].force),
        yielding=yielding,
        ultimate=np.minimum(*last),
    )


def _keeps_line(
    shapes: Sequence[Shape], growths: Sequence[Growth], by_cycles: bool, *, may_be_spent: bool
) -> bool:
    """Whether small cycles do no damage, and are not led off the elastic line by a pinching point above it."""
    harmless = min(map(min, growths)) >= 0 and not any(
        growth.deformation or (may_be_spent and growth.limit) for growth in growths[1:]
    )
    uncounted = not any(growth.wear and (by_cycles or not growth.wear_exponent) for growth in growths)
    below = all(
        shape.unloading_force + 1e-8 < shape.pinch_force <= shape.pinch_deformation < 1 for shape in shapes
    )
    return harmless and uncounted and below


def _side(end_of_elastic: Point, shape: Shape) -> Side:
    points = [end_of_elastic, *shape.corners]
    with np.errstate(all="ignore"):  # the first piece may have no length
        slopes = [np.nan_to_num(slope_to(*ends), posinf=0, neginf=0) for ends in pairwise(points)]
    # A last piece that rises goes on. Otherwise the force gains a tenth over a million times the deformation.
    slopes.append(np.where(slopes[-1] > 0, slopes[-1], 1e-7 * points[-1].force / points[-1].deformation))
    pieces = [Piece(*point, slope) for point, slope in zip(points, slopes, strict=True)]
    return Side._make((*pieces, shape.stiffness, *shape[1:]))


def _push(side: Side) -> Any:
    """The work of one push to the last corner."""
    points = [Point(piece.deformation, piece.force) for piece in side[:5]]
    return sum(work_to(*ends) for ends in pairwise([Point(0.0, 0.0), *points]))


def _growing(values: tuple[float, float, float]) -> tuple[float, float, float]:
    if not values[0] < values[1] < values[2]:
        raise ValueError("must grow from each corner to the next, since all are measured from yield")
    return values


Plastic: TypeAlias = Annotated[tuple[Positive, Positive, Positive], AfterValidator(_growing)]
Forces: TypeAlias = tuple[NonNegative, NonNegative, NonNegative]
Share: TypeAlias = Annotated[Number, Field(gt=-1, lt=1)]


class Damage(Spec):
    """One kind of damage: deformation·(peak / last corner)^deformation_exponent + wear·(wear so far)^wear_exponent."""

    deformation: NonNegative = 0.0
    wear: NonNegative = 0.0
    deformation_exponent: Positive = 1.0
    wear_exponent: Positive = 1.0
    limit: Fraction = 0.9

    def growth(self) -> Growth:
        return Growth(**{**self.model_dump(), "limit": self.limit if self.deformation or self.wear else 0.0})


class NegativeShape(Spec):
    """What differs when the spring deforms backward, in positive numbers. Keys left out are as forward."""

    strength: Positive = 1.0
    """Yield force over that of the positive side."""
    plastic: Plastic | None = None
    forces: Forces | None = None
    pinch_deformation: Share | None = None
    pinch_force: Share | None = None
    unloading_force: Share | None = None


class Pinching4(Law):
    """Four corners a side, pinched loops and three kinds of damage, like a joint, an infill or a sheathed wall.

    Deformations are drift ratios in a story, and rotations of the hinge itself in a member.
    """

    law: Literal["pinching4"] = "pinching4"
    plastic: Plastic
    """The deformations from yield to each of the three further corners."""
    forces: Forces
    """The forces at those corners, over the yield force."""
    pinch_deformation: Share = 0.5
    """The deformation at which slip ends, over that of the peak ahead."""
    pinch_force: Share = 0.25
    """The force there, over that of the peak ahead."""
    unloading_force: Share = 0.0
    """The force at which unloading ends, over the strength ahead."""
    unloading_damage: Damage = Damage()
    """Lowers the unloading stiffness."""
    reloading_damage: Damage = Damage()
    """Moves the target of reloading outward."""
    strength_damage: Damage = Damage()
    """Lowers the backbone."""
    wear: Literal["energy", "cycles"] = "energy"
    """What wears the spring: the dissipated share of its energy capacity, or the number of cycles."""
    energy_capacity: Positive = 10.0
    """Over the work of one push to the last corner. Once it is used up, all damage is at its limit."""
    negative: NegativeShape = NegativeShape()

    def in_hinge(self, n: float) -> Self:
        """The keys are the hinge's own."""
        return self

    def springs(self, stiffness: ArrayLike, strength: ArrayLike) -> Springs:
        other_side = self.model_copy(update=self.negative.model_dump(exclude={"strength"}, exclude_none=True))
        backward = other_side._shape(stiffness, np.multiply(strength, self.negative.strength))
        kinds = self.unloading_damage, self.reloading_damage, self.strength_damage
        return pinched_springs(
            (self._shape(stiffness, strength), backward),
            [kind.growth() for kind in kinds],
            self.energy_capacity,
            by_cycles=self.wear == "cycles",
        )

    def _shape(self, stiffness: ArrayLike, strength: ArrayLike) -> Shape:
        corners = [
            Point(np.divide(strength, stiffness) + plastic, np.multiply(strength, force))
            for plastic, force in zip((0.0, *self.plastic), (1.0, *self.forces), strict=True)
        ]
        return Shape(corners, self.pinch_deformation, self.pinch_force, self.unloading_force)
