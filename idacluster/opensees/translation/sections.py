"""Fiber, elastic and aggregated sections."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from idacluster.buildings.elements.cross_section import PLANE_RESPONSES, RESPONSES, CrossSection, Fibers
from idacluster.buildings.imported.listing import Command
from idacluster.opensees.arguments import Arguments, Untranslatable
from idacluster.opensees.translation.domain import Domain
from idacluster.opensees.translation.materials import Material, Materials, side_by_side
from idacluster.opensees.translation.patches import fibers_of
from idacluster.opensees.translation.refusals import reading
from idacluster.units import Floats


@dataclass
class _Parts:
    alone: list[tuple[str, Material]] = field(default_factory=list)
    """The materials that give one response each. A response may come twice, as a torque often does."""
    fibers: dict[int, Floats] = field(default_factory=dict)
    """By material, rows of y, z and area."""


class Sections:
    def __init__(self, domain: Domain, materials: Materials) -> None:
        self._domain, self._materials = domain, materials
        self._known: dict[tuple[int, bool], CrossSection] = {}

    def get(self, tag: int, in_space: bool) -> CrossSection:
        if (tag, in_space) not in self._known:
            parts = self._parts(tag, in_space)
            with reading(self._domain.definition("section", tag)[0]) as given:
                given.rest()
                self._known[tag, in_space] = self._section(parts, in_space)
        return self._known[tag, in_space]

    def stretched(self, tag: int, in_space: bool) -> tuple[float, Material]:
        """The area and the one material that it amounts to if it cannot bend, as in a truss."""
        parts = self._parts(tag, in_space)
        shares = [(float(rows[:, 2].sum()), self._materials[each]) for each, rows in parts.fibers.items()]
        shares += [(1.0, material) for response, material in parts.alone if response == "P"]
        if not (area := sum(share for share, _ in shares)):
            raise Untranslatable("its section does not resist an axial force")
        if any(material.is_viscous for _, material in shares):
            raise Untranslatable("a dashpot in a section is not translated")
        return area, side_by_side([(share / area, material) for share, material in shares if share])

    def _parts(self, tag: int, in_space: bool) -> _Parts:
        command, *inner = self._domain.definition("section", tag)
        kind = command.arguments[0]
        with reading(command, 2) as given:
            if kind in ("Fiber", "fiberSec"):
                return self._fiber(given, inner, in_space)
            if kind in ("WFSection2d", "WSection2d") and not in_space:
                return _wide_flange(given)
            if kind == "RCSection2d" and not in_space:
                return _reinforced(given)
            if kind == "Elastic":
                return _elastic(given, in_space)
            if kind in ("Aggregator", "AddDeformation", "Uniaxial", "Generic1d", "Generic1D"):
                return self._aggregated(given, in_space)
            raise Untranslatable("this section is not translated")

    def _fiber(self, given: Arguments, inner: Sequence[Command], in_space: bool) -> _Parts:
        parts, rigidity, torsion = _Parts(), given.option("-GJ", count=1), given.option("-torsion", count=1)
        centered = given.option("-noCentroid", count=0) is None
        if in_space and (rigidity or torsion):
            parts.alone.append(
                ("T", (self._materials[int(torsion[0])] if torsion else Material((rigidity or [0.0])[0])))
            )
        found = defaultdict(list)
        for command in inner:
            with reading(command) as its:
                material, fibers = fibers_of(command.name, its)
            found[material].append(fibers[fibers[:, 2] != 0])
        parts.fibers = _gathered(found, centered=centered)
        return parts

    def _aggregated(self, given: Arguments, in_space: bool) -> _Parts:
        inner = given.option("-section", count=1)
        parts = self._parts(int(inner[0]), in_space) if inner else _Parts()
        while given:
            material, response = self._materials[given.whole()], given.word()
            if response not in RESPONSES:
                raise Untranslatable(f"the response {response} is not translated")
            parts.alone.append((response, material))
        return parts

    def _section(self, parts: _Parts, in_space: bool) -> CrossSection:
        bending = RESPONSES[: 2 + in_space] if parts.fibers else ()
        known = RESPONSES if in_space else PLANE_RESPONSES
        alone = sorted(
            (each for each in parts.alone if each[0] in known), key=lambda each: known.index(each[0])
        )
        responses = (*bending, *(response for response, _ in alone))
        if any(responses.count(response) > 1 for response in RESPONSES[:3]):
            raise Untranslatable("it has its axial force or a moment twice")
        elastic, groups = np.zeros(len(responses)), []

        def add(material: Material, first: int, arms: Floats, area: Floats) -> None:
            if material.chains or material.is_viscous:
                raise Untranslatable("a Series or a dashpot in a section is not translated")
            linear = arms.shape[1] == 1 or not material.stiffness
            elastic[first] += material.stiffness * linear
            for spring, factor, offset, _ in material.leaves if linear else material.as_leaves(""):
                groups.append(Fibers(spring.repeated(len(area)), first, arms, factor * area, offset))

        for first, (_, material) in enumerate(alone, len(bending)):
            add(material, first, np.ones((1, 1)), np.ones(1))
        for tag, fibers in parts.fibers.items():
            if len(fibers):
                add(self._materials[tag], 0, *_merged(fibers, in_space))
        return CrossSection(responses, elastic, tuple(groups))


def _gathered(found: Mapping[int, Sequence[Floats]], *, centered: bool) -> dict[int, Floats]:
    """Each material's fibers, about the center of the whole area if they are to be `centered`."""
    every = np.vstack([np.empty((0, 3)), *(fibers for each in found.values() for fibers in each)])
    if not len(every) or every[:, 2].min() < 0:
        raise Untranslatable("it has no fibers, or some of a negative area")
    center = np.append(np.average(every[:, :2], axis=0, weights=every[:, 2]) * centered, 0)
    return {material: np.vstack(each) - center for material, each in found.items()}


def _merged(fibers: Floats, in_space: bool) -> tuple[Floats, Floats]:
    """Arms and areas. Fibers that are always strained alike are one."""
    arms = np.column_stack([np.ones(len(fibers)), -fibers[:, 0], fibers[:, 1]])[:, : 2 + in_space]
    grain = 1e-9 * max(abs(arms[:, 1:]).max(), 1e-300)
    _, first, which = np.unique(
        np.round(arms[:, 1:] / grain) + 0.0, axis=0, return_index=True, return_inverse=True
    )
    return arms[first], np.bincount(which.ravel(), fibers[:, 2]).astype(float)


def _elastic(given: Arguments, in_space: bool) -> _Parts:
    modulus, area, strong = given.numbers(3)
    rigidities = {"P": modulus * area, "Mz": modulus * strong}
    if in_space:
        weak, shear_modulus, torsion = given.numbers(3)
        rigidities |= {"My": modulus * weak, "T": shear_modulus * torsion}
        rigidities |= {
            name: shear_modulus * area * share
            for name, share in zip(("Vy", "Vz"), given.numbers(), strict=False)
        }
    elif given:
        shear_modulus, share = given.numbers(2)
        rigidities["Vy"] = shear_modulus * area * share
    return _Parts([(response, Material(rigidity)) for response, rigidity in rigidities.items()])


def _layers(middle: float, in_middle: int, edge: float, in_edge: int) -> tuple[Floats, Floats]:
    """The heights of those of a middle part so deep, and of those of the two edges above and below it."""
    above = middle / 2 + edge * (np.arange(in_edge) + 0.5) / in_edge
    return middle * ((np.arange(in_middle) + 0.5) / in_middle - 0.5), np.concatenate([above, -above])


def _wide_flange(given: Arguments) -> _Parts:
    material, (depth, web, width, flange), (in_web, in_flange) = (
        given.whole(),
        given.numbers(4),
        given.wholes(2),
    )
    clear = depth - 2 * flange
    heights = np.concatenate(_layers(clear, in_web, flange, in_flange))
    areas = np.repeat([clear * web / in_web, width * flange / in_flange], [in_web, 2 * in_flange])
    return _Parts(fibers={material: np.column_stack([heights, np.zeros(len(areas)), areas])})


def _reinforced(given: Arguments) -> _Parts:
    """A rectangle, with its bars on the edge of its core. The corners count among those of a side."""
    core, cover, steel = given.wholes(3)
    depth, width, edge, top, bottom, side = given.numbers(6)
    in_core, in_cover, on_a_side = given.wholes(3)
    inner = depth - 2 * edge
    of_core, of_cover = _layers(inner, in_core, edge, in_cover)
    found: dict[int, list[Floats]] = defaultdict(list)
    for material, heights, area in (
        (core, of_core, (width - 2 * edge) * inner / in_core),
        (cover, of_core, 2 * edge * inner / in_core),
        (cover, of_cover, width * edge / in_cover),
        (steel, [inner / 2], on_a_side * top),
        (steel, [-inner / 2], on_a_side * bottom),
        (steel, np.linspace(-inner / 2, inner / 2, on_a_side)[1:-1], 2 * side),
    ):
        found[material] += [np.array([height, 0.0, area]) for height in heights if area]
    return _Parts(fibers=_gathered({tag: rows for tag, rows in found.items() if rows}, centered=True))
