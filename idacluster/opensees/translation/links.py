"""OpenSees's elements that are a few springs between two nodes: links and trusses."""

from collections.abc import Sequence

import numpy as np

from idacluster.buildings.assembly import summed
from idacluster.buildings.elements.beam_columns import add_leaning
from idacluster.buildings.elements.chord import axes_of
from idacluster.buildings.elements.viscosity import Viscosity
from idacluster.opensees.arguments import Arguments, Untranslatable
from idacluster.opensees.translation.domain import Element, Rayleigh
from idacluster.opensees.translation.materials import Material
from idacluster.opensees.translation.placing import add_material, add_spring, chord_of, name_of
from idacluster.opensees.translation.site import Site
from idacluster.units import Floats


def zero_length(site: Site, element: Element, given: Arguments) -> bool:
    """Like the others, it tells whether the element has a P-Δ of its own."""
    viscosity = _viscosity(site, element, given, default=False)
    chord = chord_of(site, element, _oriented(site, element, given.option("-orient")))
    for material, direction in _directions(site, element, given, rotation=(3, 6)):
        deformation = chord.stretch(direction) if direction < 3 else chord.twist(direction - 3)
        add_spring(site, element, material, deformation, direction, viscosity)
    return False


def zero_length_section(site: Site, element: Element, given: Arguments) -> bool:
    site.require_rotations(element.nodes)
    viscosity = _viscosity(site, element, given, default=True)
    chord = chord_of(site, element, _oriented(site, element, given.option("-orient")))
    section = site.sections.get(given.whole(), chord.in_space)
    of = {
        "P": chord.stretch(),
        "Mz": chord.twist(2),
        "My": chord.twist(1),
        "T": chord.twist(),
        "Vy": chord.stretch(1),
        "Vz": chord.stretch(2),
    }
    channels = site.assembly.channels([of[response] for response in section.responses])
    options = site.options("section", name_of(element), element.nodes[:1])
    section.add_to(
        site.assembly,
        channels,
        1.0,
        site.story(element),
        viscosity,
        length=0.1 * site.story_height,
        **options,
    )
    viscosity.add_initial(site.assembly, channels, section.initial_stiffness())
    return False


def two_node_link(site: Site, element: Element, given: Arguments) -> bool:
    damped = given.option("-doRayleigh") is not None
    viscosity = site.viscosity(element.rayleigh) if damped else Viscosity()
    if any(given.option("-pDelta") or ()):
        raise Untranslatable("its P-Δ is not translated")
    mass = (given.option("-mass", count=1) or [0.0])[0]
    site.add_lumps(element.nodes, mass / 2 * np.eye(2), element.rayleigh if damped else Rayleigh())
    centers, vectors = [*(given.option("-shearDist") or ()), 0.5, 0.5], given.option("-orient") or []
    start, end = (site.domain.node(tag) for tag in element.nodes)
    along = (
        vectors[:3] if len(vectors) == 6 else end.place - start.place if site.length(element) else [1, 0, 0]
    )
    if len(vectors) not in (0, 3, 6) or (len(vectors) == 3 and start.dimensions < 3):
        raise Untranslatable("this form of -orient is not translated")
    chord = chord_of(site, element, _oriented(site, element, [*along, *(vectors[-3:] or [0, 1, 0])]))
    for material, direction in _directions(site, element, given, rotation=(3,)):
        deformation = chord.stretch(direction) if direction < 3 else chord.twist(direction - 3)
        if direction in (1, 2):
            center, lever, axis = centers[direction - 1], chord.length * (-1) ** direction, 3 - direction
            deformation = summed(
                [1, lever * center, lever * (1 - center)],
                [deformation, chord.start.turn[axis], chord.end.turn[axis]],
            )
        add_spring(site, element, material, deformation, direction, viscosity)
    return False


def truss(site: Site, element: Element, given: Arguments) -> bool:
    leans = str(element.command.arguments[0]).lower().startswith("corot")
    damped = bool((given.option("-doRayleigh", count=1) or [0])[0])
    viscosity = site.viscosity(element.rayleigh) if damped else Viscosity()
    start, end = (site.domain.node(tag).place for tag in element.nodes)
    if not (length := site.length(element)):
        raise Untranslatable("it has no length")
    mass = length * (given.option("-rho", count=1) or [0.0])[0]
    shares = (1 + np.eye(2)) / 6 if (given.option("-cMass", count=1) or [0])[0] else np.eye(2) / 2
    site.add_lumps(element.nodes, mass * shares, element.rayleigh if damped else Rayleigh())
    chord = chord_of(site, element, axes_of(end - start, [0, 0, 1] if (end - start)[:2].any() else [1, 0, 0]))
    if given.numbers_ahead() == 1:
        area, material = site.sections.stretched(given.whole(), chord.in_space)
    else:
        area, material = given.number(), site.materials[given.whole()]
    strain = summed([1 / length], [chord.stretch()])
    channels = add_material(
        site,
        element,
        material,
        strain,
        area * length,
        viscosity,
        "brace",
        name_of(element),
        gauge=length * site.setting.meters,
    )
    site.draw(element)
    if leans:
        if material.chains:
            raise Untranslatable("the P-Δ of a Series is not translated")
        add_leaning(site.assembly, chord, {channels[0]: 1.0}, viscosity)
    return leans


def _viscosity(site: Site, element: Element, given: Arguments, *, default: bool) -> Viscosity:
    flag = given.option("-doRayleigh")
    if flag and flag[0] not in (0, 1):
        raise Untranslatable("damping materials are not translated")
    return site.viscosity(element.rayleigh) if (default if flag is None else flag != [0]) else Viscosity()


def _oriented(site: Site, element: Element, vectors: Sequence[float] | None) -> Floats:
    """The axes of an x and of a vector in the x–y plane. In a plane model OpenSees heeds only the x."""
    if vectors is None:
        return np.eye(3)
    if site.domain.node(element.nodes[0]).dimensions < 3 and len(vectors) in (3, 6):
        return axes_of(vectors[:3])
    if len(vectors) != 6:
        raise Untranslatable("-orient needs six numbers")
    return axes_of(vectors[:3], np.cross(vectors[:3], vectors[3:]))


def _directions(
    site: Site, element: Element, given: Arguments, *, rotation: Sequence[int]
) -> list[tuple[Material, int]]:
    """Each material with its direction, from 0 to 5. `rotation` is what may name the one rotation of a plane."""
    materials, directions = given.option("-mat") or [], given.option("-dir", "-dof") or []
    node = site.domain.node(element.nodes[0])
    known = {number + 1: number for number in range(len(node.mass))}
    if (node.dimensions, len(node.mass)) == (2, 3):
        known |= dict.fromkeys(rotation, 5)
    if len(materials) != len(directions) or not known.keys() >= set(directions):
        raise Untranslatable("it needs one direction that its nodes have for each material")
    return [
        (site.materials[int(tag)], known[int(direction)])
        for tag, direction in zip(materials, directions, strict=True)
    ]
