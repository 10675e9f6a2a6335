"""Finding members that are meant to buckle. Our P-Δ is that under gravity, so on our solver they never would."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from idacluster.opensees.arguments import Untranslatable
from idacluster.opensees.translation.domain import Element
from idacluster.opensees.translation.refusals import reading
from idacluster.opensees.translation.site import Site

_STRAIGHT, _CORNER = 2e-5, 0.3
"""Between these angles, two pieces of a member have been given a bow."""
_UPRIGHT, _LEVEL = 0.995, 0.1
"""Sines of the slope. What lies between is a brace."""


def refuse_buckling(site: Site, leaning: Sequence[Element]) -> None:
    """`leaning` are the elements with a P-Δ of their own.

    Two of them that meet nearly in line, at a point that nothing else holds, are pieces of one member. It buckles if it
    is a brace or is bowed. A straight column in pieces is let pass: the axial force that bends it is gravity's.
    """
    meeting: defaultdict[tuple[float, ...], list[tuple[Element, np.ndarray]]] = defaultdict(list)
    for element in site.domain.elements.values():
        if len(element.nodes) == 2 and (length := site.length(element)) > 1e-6 * site.story_height:
            start, end = (site.domain.nodes[tag].place for tag in element.nodes)
            for here, there in ((start, end), (end, start)):
                meeting[tuple(np.round(here / site.story_height, 5) + 0.0)].append(
                    (element, (there - here) / length)
                )
    leans = set(map(id, leaning))
    for members in meeting.values():
        braces = all(_LEVEL < site.slope(element) < _UPRIGHT for element, _ in members)
        pieces = [(element, way) for element, way in members if id(element) in leans]
        if len(pieces) < 2 or (len(members) > 2 and not braces):
            continue
        element, way = pieces[0]
        kink = min(float(np.linalg.norm(way + other)) for _, other in pieces[1:])
        at_floor = any(
            site.elevation[tag] in site.levels
            for piece, _ in pieces
            for tag in piece.nodes
            if all(tag in other.nodes for other, _ in pieces)
        )
        if kink < _CORNER and (braces or (kink > _STRAIGHT and not at_floor)):
            with reading(element.command, 2):
                raise Untranslatable(
                    "it is a piece of a member that can buckle by its geometry, which ours cannot"
                )
