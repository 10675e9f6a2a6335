"""Where along a member its sections stand, and for how much of it (Scott, Numerical integration options for the
force-based beam-column element in OpenSees, 2011)."""

import numpy as np
from numpy.polynomial import Legendre, legendre

from idacluster.buildings.elements.beam_columns import lobatto
from idacluster.buildings.imported.listing import Command
from idacluster.opensees.arguments import Arguments, Untranslatable
from idacluster.opensees.translation.refusals import reading
from idacluster.units import Floats

Points = tuple[list[int], Floats, Floats]
"""The tags of the sections, and their places and weights as shares of the length."""

_HINGES = {
    "HingeMidpoint": ([1 / 2], [1], 1),
    "HingeEndpoint": ([0], [1], 1),
    "HingeRadauTwo": ([0, 2 / 3], [1 / 4, 3 / 4], 2),
    "HingeRadau": ([0, 8 / 3], [1, 3], 1),
}
"""Places and weights in hinge lengths from an end, and how many of them have the hinge's section."""


def points_of(command: Command, length: float) -> Points:
    kind = str(command.arguments[0])
    with reading(command, 2) as given:
        if kind in _HINGES:
            return _hinged(kind, given, length)
        if kind in ("UserDefined", "FixedLocation", "MidDistance"):
            return _listed(kind, given)
        return _spread(kind, given)


def _spread(kind: str, given: Arguments) -> Points:
    rules = {
        "Lobatto": lambda count: lobatto(count)[0],
        "Legendre": _gauss,
        "Radau": lambda count: (
            (np.sort((Legendre.basis(count - 1) + Legendre.basis(count)).roots().real) + 1) / 2
        ),
        "NewtonCotes": lambda count: np.linspace(0, 1, count),
        "Trapezoidal": lambda count: np.linspace(0, 1, count),
    }
    if kind not in rules:
        raise Untranslatable("this rule is not translated")
    first, *more = given.wholes()
    sections = [first] * more[0] if len(more) == 1 else more
    if len(sections) < 2 - (kind == "Legendre"):
        raise Untranslatable("it has too few sections")
    places = rules[kind](len(sections))
    return sections, places, _nearest(places) if kind == "Trapezoidal" else _exact(places)


def _listed(kind: str, given: Arguments) -> Points:
    count = given.whole()
    sections, places = given.wholes(count), np.array(given.numbers(count))
    if kind == "UserDefined":
        return sections, places, np.array(given.numbers(count))
    if np.any(np.diff(places) <= 0):
        raise Untranslatable("its places do not rise")
    return sections, places, _exact(places) if kind == "FixedLocation" else _nearest(places)


def _hinged(kind: str, given: Arguments, length: float) -> Points:
    first, near, last, far, inner = (
        given.whole(),
        given.number() / length,
        given.whole(),
        given.number() / length,
        given.whole(),
    )
    places, weights, own = np.array(_HINGES[kind][0]), np.array(_HINGES[kind][1]), _HINGES[kind][2]
    start, between = weights.sum() * near, 1 - weights.sum() * (near + far)
    return (
        [first] * own + [inner] * (2 + 2 * (len(places) - own)) + [last] * own,
        np.concatenate([near * places, start + between * _gauss(2), 1 - far * places[::-1]]),
        np.concatenate([near * weights, [between / 2] * 2, far * weights[::-1]]),
    )


def _gauss(count: int) -> Floats:
    return (legendre.leggauss(count)[0] + 1) / 2


def _exact(places: Floats) -> Floats:
    """The weights that integrate polynomials of as high a degree as these places allow."""
    return np.linalg.solve(legendre.legvander(2 * places - 1, len(places) - 1).T, np.eye(len(places))[0])


def _nearest(places: Floats) -> Floats:
    return np.diff([0, *(places[1:] + places[:-1]) / 2, 1])
