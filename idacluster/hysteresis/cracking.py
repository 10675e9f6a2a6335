"""Concrete in tension: linear up to cracking, then falling on a straight line, and unloading on its secant.

Forces and slopes are multiples of the stiffness.
"""

from typing import NamedTuple

import numpy as np

from idacluster.hysteresis.law import Stretch
from idacluster.simd import Lanes, maximum, splat, step, where


class Crack(NamedTuple):
    widest: Lanes
    """The stretch beyond the plastic strain up to which the secant holds; inf once no tension is left."""
    secant: Lanes


@step
def widened(cracking_strain: Lanes, softening: Lanes, opening: Lanes) -> tuple[Crack, Lanes]:
    """The crack at a new largest opening, and the tangent there."""
    reached = maximum(opening, maximum(cracking_strain, 1e-100))
    left = maximum(cracking_strain - softening * (reached - cracking_strain), 0.0)
    secant, holds = left / reached, left > 0
    return Crack(where(holds, reached, np.inf), secant), where(
        (opening >= reached) & holds, -softening, secant
    )


@step
def widening_stretch(
    cracking_strain: Lanes, softening: Lanes, widest: Lanes, plastic_shortening: Lanes, opening: Lanes
) -> Stretch:
    """The one at a new largest opening."""
    spent = where(softening > 0, cracking_strain + cracking_strain / softening, np.inf)
    whole, holds = opening < cracking_strain, opening < spent
    lowest = maximum(where(whole, 0.0, where(holds, cracking_strain, spent)), widest)
    highest = where(whole, cracking_strain, where(holds, spent, np.inf))
    return Stretch(lowest - plastic_shortening, highest - plastic_shortening, splat(1.0), splat(0.0))
