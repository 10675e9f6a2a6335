"""The range in which springs need not be followed step by step, since they are linear and gather nothing."""

import numpy as np

from idacluster.hysteresis.compiled import Specimens
from idacluster.hysteresis.law import Springs
from idacluster.units import Floats

NEARLY = 0.999
"""Of the yield deformation. So far, a spring must be found linear."""
_NEVER = 1e6
"""Over strength / stiffness: how far a spring is tried that has no yield deformation."""


def elastic_range(springs: Springs, deformation: Floats, force: Floats, tangent: Floats) -> Floats:
    """How far it reaches forward and backward, as two rows; 0 for a spring that has none, or is not now in it."""
    if not springs.rule.forgetful:
        return np.zeros((2, len(springs)))
    reach = NEARLY * np.minimum(springs.yielding.T, _NEVER * springs.strength / springs.stiffness)
    specimens, fit = Specimens([springs]), (deformation < reach[0]) & (-deformation < reach[1])
    tried = [(end, *specimens.trial(end)) for end in (reach[0], -reach[1])]
    for at, given, slope in [*tried, (deformation, force, tangent)]:
        fit &= abs(given - springs.stiffness * at) <= 1e-11 * (springs.strength + abs(given))
        fit &= abs(slope / springs.stiffness - 1) < 1e-11
    return reach * fit
