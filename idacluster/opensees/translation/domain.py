"""What a script's commands leave behind: nodes, supports, elements, loads and damping. Nothing is translated yet."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from idacluster.buildings.imported.listing import HOLD, Command
from idacluster.opensees.arguments import Arguments, Untranslatable
from idacluster.opensees.translation.refusals import reading
from idacluster.opensees.translation.regions import members_of
from idacluster.units import Floats

_DEFINITIONS = ("uniaxialMaterial", "section", "geomTransf", "beamIntegration")
_OF_NO_ELEMENT_OF_OURS = {
    "nDMaterial",
    "frictionModel",
    "limitCurve",
    "damageModel",
    "hystereticBackbone",
    "damping",
}
_CHANGING_STIFFNESS = {
    "element",
    "fix",
    "fixX",
    "fixY",
    "fixZ",
    "equalDOF",
    "rigidLink",
    "rigidDiaphragm",
    "remove",
}
_NODES_OF = {"MVLEM": slice(3, 5), "Joint2D": slice(2, 6)}
"""Among an element's arguments, if they do not come right after its tag."""


class Rayleigh(NamedTuple):
    mass: float = 0.0
    current: float = 0.0
    initial: float = 0.0
    committed: float = 0.0


@dataclass
class Node:
    place: Floats
    """In three dimensions."""
    dimensions: int
    mass: Floats
    """One for each of its degrees of freedom."""
    fixed: set[int] = field(default_factory=set)
    """From 0."""
    rayleigh: Rayleigh = field(default_factory=Rayleigh)


@dataclass
class Element:
    command: Command
    nodes: tuple[int, ...]
    rayleigh: Rayleigh = field(default_factory=Rayleigh)


class ModalDamping(NamedTuple):
    ratios: list[float]
    """One for each mode."""
    analyzed: bool
    """Whether the modes were found after a static analysis."""


class Domain:
    def __init__(self, commands: Iterable[Command]) -> None:
        self.nodes: dict[int, Node] = {}
        self.elements: dict[int, Element] = {}
        self.definitions: dict[tuple[str, int], list[Command]] = {}
        """By command and tag. A section's is followed by its patches, layers and fibers."""
        self.ties: list[Command] = []
        self.held: dict[int, float] = {}
        self.damped = self.analyzed = False
        self.modal: ModalDamping | None = None
        self._loads: dict[int, list[Command]] = {}
        self._section: list[Command] = []
        self._pattern: list[Command] = []
        self._dimensions = self._freedoms = 0
        self._modes = ModalDamping([], False)
        for command in commands:
            self._take(command)

    def definition(self, name: str, tag: int) -> list[Command]:
        if (name, tag) not in self.definitions:
            raise Untranslatable(f"there is no {name} {tag}")
        return self.definitions[name, tag]

    def node(self, tag: int) -> Node:
        if tag not in self.nodes:
            raise Untranslatable(f"there is no node {tag}")
        return self.nodes[tag]

    def loads(self) -> list[tuple[float, Command]]:
        """Those that are held, each with its factor."""
        return [
            (factor, load) for tag, factor in self.held.items() if factor for load in self._loads.get(tag, ())
        ]

    def _take(self, command: Command) -> None:
        name = command.name
        if name in _CHANGING_STIFFNESS and self.loads():
            with reading(command):
                raise Untranslatable(
                    "the model is changed after its gravity analysis, and ours is built at once"
                )
        if name in _DEFINITIONS:
            with reading(command._replace(arguments=command.arguments[:2]), 1) as given:
                self.definitions[name, given.whole()] = defined = [command]
            self._section = defined if name == "section" else self._section
        elif name in ("patch", "layer", "fiber"):
            self._section.append(command)
        elif name in ("load", "eleLoad", "sp"):
            self._pattern.append(command)
        elif name in ("equalDOF", "rigidLink", "rigidDiaphragm"):
            self.ties.append(command)
        elif name == "element":
            self._element(command)
        elif name == "pattern":
            self._pattern = self._loads[int(command.arguments[1])] = []
        elif name not in _OF_NO_ELEMENT_OF_OURS:
            with reading(command) as given:
                if name not in self._TAKERS:
                    raise Untranslatable("this command is not translated")
                self._TAKERS[name](self, given)

    def _model(self, given: Arguments) -> None:
        given.word()
        self._dimensions = int((given.option("-ndm", count=1) or [2])[0])
        self._freedoms = int(
            (given.option("-ndf", count=1) or [self._dimensions * (self._dimensions + 1) // 2])[0]
        )

    def _node(self, given: Arguments) -> None:
        freedoms = int((given.option("-ndf", count=1) or [self._freedoms])[0])
        masses = given.option("-mass") or []
        tag, place = given.whole(), given.numbers()[: self._dimensions]
        if (self._dimensions, freedoms) not in {(1, 1), (2, 2), (2, 3), (3, 3), (3, 6)}:
            raise Untranslatable(
                f"nodes of {freedoms} degrees of freedom in {self._dimensions} dimensions are not translated"
            )
        self.nodes[tag] = Node(_padded(place, 3), self._dimensions, _padded(masses, freedoms))

    def _mass(self, given: Arguments) -> None:
        node = self.node(given.whole())
        node.mass = _padded(given.numbers(), len(node.mass))

    def _fix(self, given: Arguments) -> None:
        node = self.node(given.whole())
        node.fixed |= set(np.flatnonzero(given.numbers()[: len(node.mass)]).tolist())

    def _fix_level(self, given: Arguments, axis: int) -> None:
        (tolerance,) = given.option("-tol", count=1) or [1e-10]
        level, flags = given.number(), given.numbers()
        for node in self.nodes.values():
            if abs(node.place[axis] - level) < tolerance:
                node.fixed |= set(np.flatnonzero(flags[: len(node.mass)]).tolist())

    def _element(self, command: Command) -> None:
        kind, tag = command.arguments[:2]
        nodes = tuple(
            int(node)
            for node in command.arguments[_NODES_OF.get(str(kind), slice(2, 4))]
            if not isinstance(node, str)
        )
        self.elements[int(tag)] = Element(command, nodes)

    def _remove(self, given: Arguments) -> None:
        kind = given.word()
        if kind in ("element", "ele"):
            self.elements.pop(given.whole(), None)
        elif kind == "node":
            self.nodes.pop(given.whole(), None)
        elif kind == "sp" and len(given) == 2:
            self.node(given.whole()).fixed.discard(given.whole() - 1)
        else:
            raise Untranslatable("only the removal of elements, nodes and supports is translated")

    def _hold(self, given: Arguments) -> None:
        self.analyzed = True
        while given:
            tag = given.whole()
            self.held[tag] = given.number()

    def _rayleigh(self, given: Arguments) -> None:
        self._damp(Rayleigh(*given.numbers(4)), self.nodes, self.elements)

    def _region(self, given: Arguments) -> None:
        given.whole()
        factors = given.option("-rayleigh", count=4)
        nodes, elements = members_of(
            given, self.nodes, {tag: each.nodes for tag, each in self.elements.items()}
        )
        if factors and any(factors):
            self._damp(Rayleigh(*factors), nodes, elements)

    def _damp(self, factors: Rayleigh, nodes: Iterable[int], elements: Iterable[int]) -> None:
        self.damped = True
        for tag in nodes:
            self.node(tag).rayleigh = factors
        for tag in elements:
            self.elements[tag].rayleigh = factors

    def _eigen(self, given: Arguments) -> None:
        self._modes = ModalDamping([0.0] * given.whole(), self.analyzed)

    def _modal_damping(self, given: Arguments) -> None:
        ratios, count = given.numbers(), len(self._modes.ratios)
        if not count or len(ratios) not in (1, count):
            raise Untranslatable("it needs one ratio, or one for each mode of the eigen before it")
        self.damped, self.modal = True, self._modes._replace(ratios=ratios * (count // len(ratios)))

    _TAKERS = {  # noqa: RUF012
        "model": _model,
        "node": _node,
        "mass": _mass,
        "fix": _fix,
        "fixX": lambda self, given: self._fix_level(given, 0),
        "fixY": lambda self, given: self._fix_level(given, 1),
        "fixZ": lambda self, given: self._fix_level(given, 2),
        "remove": _remove,
        HOLD: _hold,
        "rayleigh": _rayleigh,
        "region": _region,
        "eigen": _eigen,
        "modalDamping": _modal_damping,
        "modalDampingQ": _modal_damping,
    }


def _padded(values: list[float], count: int) -> Floats:
    return np.array([*values, *[0.0] * count][:count])
