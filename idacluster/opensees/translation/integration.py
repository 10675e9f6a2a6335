"""Where along a member its sections stand, and for how much of it (Scott, Numerical integration options for the
force-based beam-column element in OpenSees, 2011)."""

from collections.abc import Sequence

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
        if kind in ("ConcentratedPlasticity", "ConcentratedCurvature"):
            return _concentrated(kind, given, length)
        if kind == "UserHinge":
            return _own_hinges(given)
        if kind in ("UserDefined", "FixedLocation", "MidDistance", "LowOrder"):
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
    if kind == "MidDistance":
        return sections, places, _nearest(places)
    return sections, places, _exact(places, given.numbers()[:count] if kind == "LowOrder" else ())


def _hinged(kind: str, given: Arguments, length: float) -> Points:
    first, near, last, far, inner = _hinges(given, length)
    places, weights, own = np.array(_HINGES[kind][0]), np.array(_HINGES[kind][1]), _HINGES[kind][2]
    start, between = weights.sum() * near, 1 - weights.sum() * (near + far)
    return (
        [first] * own + [inner] * (2 + 2 * (len(places) - own)) + [last] * own,
        np.concatenate([near * places, start + between * _gauss(2), 1 - far * places[::-1]]),
        np.concatenate([near * weights, [between / 2] * 2, far * weights[::-1]]),
    )


def _concentrated(kind: str, given: Arguments, length: float) -> Points:
    """A section of moment and rotation at each end counts for one unit of length."""
    if kind == "ConcentratedPlasticity":
        (first, last, inner), near, far = given.wholes(3), 1 / length, 1 / length
        start, end = 0.0, 1.0
    else:
        first, near, last, far, inner = _hinges(given, length)
        start, end = near, 1 - far
    places, order = np.array([0, 1, start, (start + end) / 2, end]), [0, 2, 3, 4, 1]
    return [first, inner, inner, inner, last], places[order], _exact(places, [near, far])[order]


def _own_hinges(given: Arguments) -> Points:
    inner = given.whole()
    (first, near, start), (last, far, end) = (_listed("UserDefined", given) for _ in range(2))
    between = 1 - start.sum() - end.sum()
    return (
        [*first, *last, inner, inner],
        np.concatenate([near, far, start.sum() + between * _gauss(2)]),
        np.concatenate([start, end, [between / 2] * 2]),
    )


def _hinges(given: Arguments, length: float) -> tuple[int, float, int, float, int]:
    """The section and the share of the length of each hinge, and the section between them."""
    return given.whole(), given.number() / length, given.whole(), given.number() / length, given.whole()


def _gauss(count: int) -> Floats:
    return (legendre.leggauss(count)[0] + 1) / 2


def _exact(places: Floats, first: Sequence[float] = ()) -> Floats:
    """The weights that integrate polynomials of as high a degree as these places allow, if the `first` are given."""
    known, free = len(first), len(places) - len(first)
    values = legendre.legvander(2 * places - 1, free).T[:free]
    return np.append(
        first, np.linalg.solve(values[:, known:], (np.arange(free) == 0) - values[:, :known] @ first)
    )


def _nearest(places: Floats) -> Floats:
    return np.diff([0, *(places[1:] + places[:-1]) / 2, 1])
