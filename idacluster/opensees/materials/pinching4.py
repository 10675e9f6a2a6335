"""Pinching4, with one side given or both."""

from collections.abc import Sequence

import numpy as np

from idacluster.hysteresis.law import Point, Springs
from idacluster.hysteresis.pinching4 import Growth
from idacluster.hysteresis.pinching4_keys import Shape, pinched_springs
from idacluster.opensees.arguments import Arguments
from idacluster.opensees.materials.ranges import require
from idacluster.units import Floats

_ONE_SIDE, _BOTH_SIDES = 27, 38


def pinching4(given: Arguments) -> Springs:
    """Four points <for each side>, rDisp rForce uForce <for each side>, gK gD gF (five each), gE, dmgType"""
    require(given.numbers_ahead() in (_ONE_SIDE, _BOTH_SIDES), f"it has {_ONE_SIDE} or {_BOTH_SIDES} numbers")
    signs = (1, -1) if given.numbers_ahead() == _BOTH_SIDES else (1,)
    backbones = [_corners(sign * np.array(given.numbers(8))) for sign in signs]
    shapes = [_shape(corners, *given.numbers(3)) for corners in backbones]
    growths = [Growth(*given.numbers(5)) for _ in range(3)]
    energy, kind = given.number(), given.word().lower().removeprefix("damage")
    given.finish()
    require(kind in ("energy", "cycle"), "dmgType is energy or cycle")
    never_negative = [*growths[0][2:4], *growths[1], *growths[2], energy]
    require(min(never_negative) >= 0, "no damage parameter is negative but gK1, gK2 and gKLim")
    require(growths[2].limit <= 1, "gFLim is at most 1")
    return pinched_springs((shapes[0], shapes[-1]), growths, energy, by_cycles=kind == "cycle")


def _shape(corners: Sequence[Point], deformation: float, force: float, unloading: float) -> Shape:
    require(force != 1, "rForce is not 1, at which OpenSees jumps off its path. Take 0.999")
    require(
        unloading != 0 or min(deformation, force) > 0,
        "rDisp and rForce are positive where uForce is 0. Otherwise OpenSees jumps off its path",
    )
    return Shape(corners, deformation, force, unloading)


def _corners(values: Floats) -> Sequence[Point]:
    forces, deformations = values[::2], values[1::2]
    repeats = np.append(False, (np.diff(forces) == 0) & (np.diff(deformations) == 0))
    grows = np.diff([0, *deformations]) > 0
    require(
        all(grows | repeats), "the deformations of each side grow from point to point, or a point is repeated"
    )
    # On a path that is level at zero force, OpenSees goes on unloading without end.
    require(min(forces) > 0, "the forces of each side have the sign of its deformations, and none is 0")
    level = (np.diff(forces) == 0) & ~repeats[1:]
    require(
        not any(level[:-1] & ~level[1:]),
        "no level piece of the backbone comes before another kind. OpenSees jumps off it, so give it a slight slope",
    )
    return [Point(*point) for point in zip(deformations, forces, strict=True)]
