"""The nodes and elements so far: enough to answer a script's plain questions, and to find its floors."""

import math
from collections import defaultdict
from typing import Any, NamedTuple

from idacluster.opensees.in_script.vocabulary import Arguments, OpenSeesError, numbers, option

_TAGGED = {"uniaxialMaterial", "section", "geomTransf", "beamIntegration"}
_TWO_ENDED = ("beam", "truss", "zerolength", "twonodelink")


class Element(NamedTuple):
    nodes: list[int]
    """Empty for a kind that is not known here."""
    density: float
    """Mass for each unit of length."""


class Domain:
    def __init__(self) -> None:
        self.dimensions = self.freedoms = 0
        self.coordinates: dict[int, list[float]] = {}
        self.masses: dict[int, list[float]] = {}
        self.fixed: dict[int, set[int]] = defaultdict(set)
        self.elements: dict[int, Element] = {}
        self.centers: set[int] = set()
        """The retained nodes of rigid diaphragms."""
        self._ties: list[Arguments] = []
        self._defined: dict[tuple[str, int], Arguments] = {}

    def take(self, name: str, given: Arguments) -> Arguments | None:
        """Gives the arguments without the surplus that OpenSees passes over, or None if the command adds nothing."""
        if name in _TAGGED:
            earlier = self._defined.setdefault((name, given[1]), given)
            if earlier != given:
                raise OpenSeesError(f"{name} {given[1]} already exists")
            return given if earlier is given else None
        if name == "model":
            self.dimensions, self.freedoms = given[2], given[4]
        elif name == "node":
            return self._node(given)
        elif name in ("mass", "fix"):
            return self._at_node(name, given[0], numbers(given[1:]))
        elif name in ("fixX", "fixY", "fixZ"):
            self._fix_plane("XYZ".index(name[-1]), given)
        elif name == "element":
            self._element(given[0], given[1], given[2:])
        elif name == "equalDOF":
            self._ties.append(given)
        elif name == "rigidDiaphragm":
            self.centers.add(given[1])
        elif name == "setNodeCoord":
            self.position(given[0])[given[1] - 1] = given[2]
        elif name == "remove":
            self._remove(given[0], given[1:])
        return given

    def position(self, node: int) -> list[float]:
        if node not in self.coordinates:
            raise OpenSeesError(f"node {node} does not exist")
        return self.coordinates[node]

    def add(self, node: int, position: list[float], masses: list[float]) -> None:
        self.coordinates[node], self.masses[node] = [*map(float, position)], [*map(float, masses)]

    def span(self, element: int) -> list[float]:
        """From its first node to its second."""
        ends = self.elements[element].nodes if element in self.elements else []
        if len(ends) != 2 or not all(node in self.coordinates for node in ends):
            return [0.0] * self.dimensions
        return [b - a for a, b in zip(*map(self.position, ends), strict=False)]

    def members(self) -> list[list[int]]:
        """The ends of the elements that have two."""
        return [
            ends
            for ends, _ in self.elements.values()
            if len(self.coordinates.keys() & ends) == len(ends) == 2
        ]

    def masses_along(self, direction: int) -> dict[int, float]:
        """With half of each member's at either end."""
        found = {node: sum(mass[direction - 1 : direction]) for node, mass in self.masses.items()}
        for tag, (nodes, density) in self.elements.items():
            for node in found.keys() & nodes if density else ():
                found[node] += density * math.hypot(*self.span(tag)) / 2
        return found

    def supports(self, direction: int) -> list[int]:
        """The nodes that are fixed in this direction, and those tied to them."""
        tied = defaultdict(list)
        for retained, constrained, *freedoms in self._ties:
            if direction in freedoms or not freedoms:
                tied[retained].append(constrained)
        nodes = [node for node in self.coordinates if direction in self.fixed.get(node, ())]
        for node in nodes:
            nodes += [other for other in tied.pop(node, ()) if other not in nodes]
        return nodes

    def vertical(self, direction: int) -> int | None:
        """The axis, from 0, along which the model rises farthest above its supports. None if it is flat."""
        supports = self.supports(direction)
        rises = {}
        for axis in set(range(self.dimensions)) - {direction - 1}:
            levels = {node: sum(place[axis : axis + 1]) for node, place in self.coordinates.items()}
            if supports and max(levels.values()) > min(levels.values()):
                rises[axis] = (max(levels.values()) - max(levels[node] for node in supports), axis)
        return max(rises.values())[1] if rises else None

    def answer(self, name: str, given: Arguments) -> Any:
        """None if it takes more than is known here."""
        if name in ("nodeCoord", "nodeMass"):
            position = self.position(given[0])
            return component(position if name == "nodeCoord" else self.masses[given[0]], given[1:])
        if name == "nodeBounds":
            padded = [[*place, 0.0, 0.0][:3] for place in self.coordinates.values()]
            return [extreme(0.0, *axis) for extreme in (min, max) for axis in zip(*padded, strict=True)]
        if name == "eleNodes" and given[0] in self.elements:
            return list(self.elements[given[0]].nodes) or None
        if name == "getFixedDOFs":
            return sorted(self.fixed[given[0]])
        if name == "getNDM":
            return [len(self.position(given[0])) if given else self.dimensions]
        if name == "getNDF":
            return [len(self.masses[given[0]]) if given else self.freedoms]
        if name == "getFixedNodes":
            return sorted(node for node, freedoms in self.fixed.items() if freedoms)
        if name in ("getNodeTags", "getEleTags") and not given:
            return sorted(self.coordinates if name == "getNodeTags" else self.elements)
        return len(self.elements) if name == "getNumElements" else None

    def _node(self, given: Arguments) -> Arguments:
        if not self.dimensions:
            raise OpenSeesError("the command `model` must come before the first node")
        node, *position = numbers(given)
        if node in self.coordinates:
            raise OpenSeesError(f"node {node} already exists")
        options, position = given[1 + len(position) :], position[: self.dimensions]
        freedoms = (option(options, "-ndf") or [self.freedoms])[0]
        self.add(node, position, (option(options, "-mass") + [0.0] * freedoms)[:freedoms])
        return [node, *position, *options]

    def _at_node(self, name: str, node: int, values: Arguments) -> Arguments:
        self.position(node)
        values = (values + [0] * len(self.masses[node]))[: len(self.masses[node])]
        if name == "mass":
            self.masses[node] = [*map(float, values)]
        else:
            self.fixed[node] |= {freedom for freedom, held in enumerate(values, 1) if held}
        return [node, *values]

    def _fix_plane(self, axis: int, given: Arguments) -> None:
        (level, *flags), (tolerance, *_) = numbers(given), option(given, "-tol") or [1e-10]
        for node, position in self.coordinates.items():
            if axis < len(position) and abs(position[axis] - level) <= tolerance:
                self._at_node("fix", node, flags)

    def _element(self, kind: str, tag: int, rest: Arguments) -> None:
        if tag in self.elements:
            raise OpenSeesError(f"element {tag} already exists")
        nodes, density = [], 0.0
        if kind == "Joint2D":
            nodes = rest[:5]
            first, second, third, _ = map(self.position, nodes[:4])
            upright = abs(first[0] - third[0]) < abs(first[1] - third[1])
            self.add(nodes[4], [first[0], second[1]] if upright else [second[0], first[1]], [0.0] * 4)
        elif kind == "MVLEM":
            nodes, fibers = rest[1:3], zip(option(rest, "-thick"), option(rest, "-width"), strict=False)
            density = rest[0] * sum(thickness * width for thickness, width in fibers)
        elif any(part in kind.lower() for part in _TWO_ENDED) and "joint" not in kind.lower():
            nodes = rest[:2]
            density = 0.0 if kind == "twoNodeLink" else sum(option(rest, "-mass", "-rho")[:1])
        self.elements[tag] = Element(nodes, density)

    def _remove(self, kind: str, tags: Arguments) -> None:
        if kind in ("ele", "element"):
            self.elements.pop(tags[0], None)
        elif kind == "node":
            self.coordinates.pop(tags[0], None)
            self.masses.pop(tags[0], None)
        elif kind == "sp" and len(tags) == 2:
            self.fixed[tags[0]].discard(tags[1])
        elif kind == "mp":
            self._ties = [tie for tie in self._ties if tie[1] != tags[0]]


def component(values: list[float], which: Arguments) -> Any:
    """All of them, or the one that is named by its number or its axis."""
    if not which or which[0] == -1:
        return list(values)
    place = "XYZ".index(which[0].upper()) if isinstance(which[0], str) else which[0] - 1
    if not 0 <= place < len(values):
        raise OpenSeesError(f"there is no component {which[0]}")
    return values[place]
