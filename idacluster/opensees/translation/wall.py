"""OpenSees's wall of vertical lines."""

import numpy as np

from idacluster.buildings.assembly import summed
from idacluster.buildings.elements.cross_section import CrossSection, Fibers
from idacluster.opensees.arguments import Arguments, Untranslatable
from idacluster.opensees.translation.domain import Element
from idacluster.opensees.translation.placing import add_spring, chord_of, name_of
from idacluster.opensees.translation.site import Site


def wall(site: Site, element: Element, given: Arguments) -> bool:
    """MVLEM (Orakcal, Wallace and Conte, 2004)."""
    site.require_rotations(element.nodes)
    density, _, _, count, center = given.numbers(5)
    # OpenSees passes over what a list has too many of.
    lists = [
        (given.option(name) or [])[: int(count)]
        for name in ("-thick", "-width", "-rho", "-matConcrete", "-matSteel")
    ]
    sliding = given.option("-matShear")
    start, end = (site.domain.node(tag).place for tag in element.nodes)
    height = end[1] - start[1]
    if (
        density
        or not sliding
        or min(map(len, lists)) < count
        or height <= 0
        or abs(end[0] - start[0]) > 1e-9 * height
    ):
        raise Untranslatable("it must stand upright, have all its lists, and no density")
    thickness, width, ratio, concrete, steel = np.array(lists)
    arms = np.column_stack([np.ones(len(width)), np.cumsum(width) - (width + width.sum()) / 2])
    groups = []
    for tags, area in ((concrete, thickness * width * (1 - ratio)), (steel, thickness * width * ratio)):
        for tag in dict.fromkeys(tags[area > 0].tolist()):
            own = (tags == tag) & (area > 0)
            for spring, factor, offset, _ in site.materials[int(tag)].as_leaves("in a wall"):
                groups.append(
                    Fibers(spring.repeated(int(own.sum())), 0, arms[own], factor * area[own], offset)
                )
    # In OpenSees its committed stiffness stays what it was when the damping was set.
    factors = element.rayleigh._replace(
        initial=element.rayleigh.initial + element.rayleigh.committed, committed=0.0
    )
    section, viscosity = CrossSection.of_fibers(*groups), site.viscosity(factors)
    chord = chord_of(site, element, np.eye(3))
    channels = site.assembly.channels(
        [summed([1 / height], [each]) for each in (chord.stretch(1), chord.twist(2))]
    )
    options = site.options("section", name_of(element), element.nodes)
    section.add_to(site.assembly, channels, height, site.story(element), viscosity, **options)
    viscosity.add_initial(site.assembly, channels, height * section.initial_stiffness())
    slip = summed(
        [-1, -center * height, (center - 1) * height],
        [chord.stretch(), chord.start.turn[2], chord.end.turn[2]],
    )
    add_spring(site, element, site.materials[int(sliding[0])], slip, 0, viscosity)
    site.draw(element)
    return False
