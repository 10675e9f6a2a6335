"""OpenSees's Joint2D."""

import numpy as np

from idacluster.buildings.assembly import summed
from idacluster.buildings.elements.chord import End
from idacluster.buildings.elements.viscosity import Viscosity
from idacluster.opensees.arguments import Arguments, Untranslatable
from idacluster.opensees.translation.domain import Element
from idacluster.opensees.translation.placing import add_material, name_of
from idacluster.opensees.translation.site import Site


def joint(site: Site, element: Element, given: Arguments) -> bool:
    """Joint2D: a parallelogram, with one rotation for each of the lines through opposite nodes. It is not damped."""
    site.require_rotations(element.nodes)
    center_tag, *tags, _ = given.wholes()
    if len(tags) not in (1, 5) or center_tag in site.dofs:
        raise Untranslatable("it needs a new node for its center, and one material or five")
    *hinges, panel = [0] * (5 - len(tags)) + tags
    places = np.array([site.domain.node(tag).place for tag in element.nodes])
    assembly, meters = site.assembly, site.setting.meters
    right, up, turns = (
        {assembly.new_dof(): 1 / meters},
        {assembly.new_dof(): 1 / meters},
        [{assembly.new_dof(): 1.0} for _ in range(2)],
    )
    site.inner_sways |= dict.fromkeys(
        (right, up)[site.setting.direction - 1],
        site.elevation[element.nodes[0]] / 2 + site.elevation[element.nodes[2]] / 2,
    )
    for number, (tag, material) in enumerate(zip(element.nodes, hinges, strict=True)):
        own, arm = site.end(tag), places[number] - (places[0] + places[2]) / 2
        held = End.in_plane(right, up, turns[number % 2]).offset(arm)
        site.constraints += [
            summed([1, -1], pair) for pair in zip(own.shift[:2], held.shift[:2], strict=True)
        ]
        rotation = summed([1, -1], [own.turn[2], turns[1 - number % 2]])
        if material:
            name = f"{name_of(element)}, node {tag}"
            add_material(
                site, element, site.materials[material], rotation, 1.0, Viscosity(), "hinge", name, [tag]
            )
        else:
            site.constraints.append(rotation)
        assembly.add_line(site.place(tag), site.place(element.nodes[number - 1]))
    shear = summed([-1, 1], turns)
    add_material(site, element, site.materials[panel], shear, 1.0, Viscosity(), "panel", name_of(element))
    return False
