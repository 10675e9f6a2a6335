"""What all elements are built on: the nodes' degrees of freedom, the floors, and the definitions that they name."""

from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from idacluster.buildings.assembly import Assembly, Motion
from idacluster.buildings.elements.chord import End
from idacluster.buildings.elements.viscosity import Viscosity, rayleigh
from idacluster.buildings.sketch import Part, Place
from idacluster.opensees.arguments import Untranslatable
from idacluster.opensees.translation.domain import Domain, Element, Rayleigh
from idacluster.opensees.translation.materials import Materials
from idacluster.opensees.translation.sections import Sections
from idacluster.units import Floats


@dataclass(frozen=True)
class Setting:
    """What the workflow says of a model."""

    floor_nodes: Sequence[int]
    heights: Floats
    """In the script's units."""
    direction: int = 1
    meters: float = 1.0
    kilonewtons: float = 1.0
    rayleigh: Literal["initial", "tangent"] | None = None
    """The stiffness of the building's Rayleigh damping, if that replaces the script's."""
    cut_depth: float | None = None
    """As a `Listing` has it."""


class Lump(NamedTuple):
    """Mass at a node, in the script's units."""

    node: int
    mass: float


class Site:
    """Everything is in the script's units, but for the degrees of freedom, which are in m and rad."""

    def __init__(self, domain: Domain, setting: Setting) -> None:
        self.domain, self.setting = domain, setting
        self.materials = Materials(domain)
        self.sections = Sections(domain, self.materials)
        self.assembly = Assembly(
            setting.heights * setting.meters, np.zeros(len(setting.heights)), lumped=False
        )
        self.constraints: list[Motion] = []
        self.lumps: list[Lump] = []
        """Of what moves in the direction of shaking."""
        self.inner_sways: dict[int, float] = {}
        """The elevations of the degrees of freedom that sway, but are no node's."""
        self.dofs = {tag: [self.assembly.new_dof() for _ in node.mass] for tag, node in domain.nodes.items()}
        self._attached: defaultdict[int, list[Element]] = defaultdict(list)
        for element in domain.elements.values():
            for tag in element.nodes:
                self._attached[tag].append(element)
        self._vertical = self._vertical_axis()
        self.elevation = self._elevations()
        self.levels = np.array([self.elevation[tag] for tag in setting.floor_nodes])
        self._places: dict[int, int] = {}

    @property
    def story_height(self) -> float:
        return float(np.mean(self.setting.heights))

    def motions(self, tag: int) -> list[Motion]:
        """In the order of the node's degrees of freedom."""
        shifts = self.domain.node(tag).dimensions
        return [{dof: 1 / self.setting.meters if i < shifts else 1.0} for i, dof in enumerate(self.dofs[tag])]

    def end(self, tag: int) -> End:
        motions, shifts = self.motions(tag), self.domain.node(tag).dimensions
        turns = motions[shifts:]
        return End([*motions[:shifts], {}, {}][:3], [{}, {}, {}, *turns][-3:])

    def require_rotations(self, tags: Sequence[int]) -> None:
        if any(len(self.dofs[tag]) == self.domain.node(tag).dimensions for tag in tags):
            raise Untranslatable("its nodes have no rotations")

    def viscosity(self, factors: Rayleigh) -> Viscosity:
        """OpenSees's current stiffness is taken as the last step's."""
        if self.setting.rayleigh:
            return rayleigh(self.setting.rayleigh)
        return Viscosity(factors.initial, factors.current + factors.committed)

    def add_mass(
        self, motions: Sequence[Motion], mass: Floats, shaken: Sequence[float], factors: Rayleigh
    ) -> None:
        self.assembly.add_mass(motions, mass, np.divide(shaken, self.setting.meters))
        if factors.mass and not self.setting.rayleigh:
            self.assembly.add_dashpots(motions, factors.mass * mass)

    def add_lumps(self, tags: Sequence[int], shares: Floats, factors: Rayleigh) -> None:
        """A mass matrix between nodes, alike in every direction."""
        for axis in range(self.domain.node(tags[0]).dimensions) if shares.any() else ():
            motions = [self.motions(tag)[axis] for tag in tags]
            self.add_mass(motions, shares, [axis == self.setting.direction - 1] * len(tags), factors)
        self.lumps += map(Lump, tags, shares.sum(axis=1))

    def story(self, element: Element) -> int:
        """A beam is in the story below it, and a hinge in that of the one member whose end it holds."""
        if not self._rise(element):
            members = [
                [other for other in self._attached[tag] if self.length(other)] for tag in element.nodes
            ]
            held = [each[0] for each in members if len(each) == 1 and not self.length(element)]
            element = max(held, key=self.length, default=element)
        middle = np.mean([self.elevation[tag] for tag in element.nodes])
        above = self.levels + 0.15 * np.append(np.diff(self.levels), np.inf)
        return int(np.searchsorted(above, middle))

    def length(self, element: Element) -> float:
        start, end = (self.domain.node(tag).place for tag in element.nodes[:2])
        return float(np.linalg.norm(end - start))

    def slope(self, element: Element) -> float:
        """The sine of its angle to the horizontal."""
        return abs(self._rise(element)) / self.length(element)

    def options(self, kind: Any, name: str, tags: Sequence[int], gauge: float = 1.0) -> dict[str, Any]:
        """For `Assembly.add_springs`."""
        return {"parts": (Part(kind, name, tuple(map(self.place, tags)), gauge),)}

    def draw(self, element: Element) -> None:
        self.assembly.add_line(self.place(element.nodes[0]), self.place(element.nodes[1]))

    def place(self, tag: int) -> int:
        """The node's place in the sketch."""
        if tag not in self._places:
            node, along, meters = self.domain.node(tag), self.setting.direction - 1, self.setting.meters
            dofs, up = self.dofs[tag], self._vertical
            across = 0.0 if up is None else node.place[3 - along - up]
            held = along in node.fixed
            turn = 2 if node.dimensions < 3 or up is None else 6 - along - up
            place = Place(
                meters * node.place[along],
                meters * self.elevation[tag],
                meters * across,
                held,
                held and turn < len(node.mass) and turn not in node.fixed,
            )
            rise = {} if up is None else {dofs[up]: 1.0}
            self._places[tag] = self.assembly.add_place(place, {dofs[along]: 1.0}, rise)
        return self._places[tag]

    def _rise(self, element: Element) -> float:
        return self.elevation[element.nodes[1]] - self.elevation[element.nodes[0]]

    def supports(self) -> list[int]:
        return [tag for tag, node in self.domain.nodes.items() if self.setting.direction - 1 in node.fixed]

    def _vertical_axis(self) -> int | None:
        """The one along which the floors rise as their heights say, if the nodes have elevations."""
        places = np.array([self.domain.node(tag).place for tag in self.setting.floor_nodes])
        lowest = np.min([places[0], *(self.domain.nodes[tag].place for tag in self.supports())], axis=0)
        rises = np.diff([lowest, *places], axis=0)
        axes = [axis for axis in range(3) if axis != self.setting.direction - 1 and rises[:, axis].min() > 0]
        return min(
            axes, key=lambda axis: (abs(rises[:, axis] - self.setting.heights).sum(), -axis), default=None
        )

    def _elevations(self) -> dict[int, float]:
        """Without any, a node is at the height of the floor or the support that the fewest elements lead to."""
        if self._vertical is not None:
            return {tag: float(node.place[self._vertical]) for tag, node in self.domain.nodes.items()}
        found = dict.fromkeys(self.supports(), 0.0)
        found |= dict(zip(self.setting.floor_nodes, np.cumsum(self.setting.heights).tolist(), strict=True))
        waiting = deque(found)
        while waiting:
            tag = waiting.popleft()
            for other in (
                other for element in self._attached[tag] for other in element.nodes if other not in found
            ):
                found[other] = found[tag]
                waiting.append(other)
        return dict.fromkeys(self.domain.nodes, 0.0) | found
