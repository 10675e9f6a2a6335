"""Putting the materials of an element between its nodes."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from idacluster.buildings.assembly import Motion
from idacluster.buildings.elements.chord import Chord
from idacluster.buildings.elements.viscosity import Viscosity
from idacluster.opensees.arguments import Untranslatable
from idacluster.opensees.translation.domain import Element
from idacluster.opensees.translation.materials import Material
from idacluster.opensees.translation.site import Site
from idacluster.units import Floats


def name_of(element: Element) -> str:
    return f"element {element.command.arguments[1]}"


def chord_of(site: Site, element: Element, axes: Floats) -> Chord:
    if not np.isfinite(axes).all():
        raise Untranslatable("the vectors that orient it are parallel")
    start, end = (site.end(tag).along(axes) for tag in element.nodes)
    return Chord(start, end, site.length(element), site.domain.node(element.nodes[0]).dimensions == 3)


def add_spring(
    site: Site,
    element: Element,
    material: Material,
    deformation: Motion,
    direction: int,
    viscosity: Viscosity,
) -> None:
    kind = "hinge" if direction > 2 else "damper" if material.is_viscous else "spring"
    name = name_of(element) + (f", direction {direction + 1}" if direction != 5 else "")
    length, gauge = (1.0, 1.0) if direction > 2 else (site.story_height, site.setting.meters)
    add_material(site, element, material, deformation, 1.0, viscosity, kind, name, length=length, gauge=gauge)


def add_material(
    site: Site,
    element: Element,
    material: Material,
    deformation: Motion,
    size: float,
    viscosity: Viscosity,
    kind: Any,
    name: str,
    tags: Sequence[int] = (),
    length: float = 1.0,
    gauge: float = 1.0,
) -> range:
    options = site.options(kind, name, tags or element.nodes, gauge)
    channels = material.add_to(
        site.assembly, deformation, size, site.story(element), viscosity, length=length, **options
    )
    viscosity.add_initial(site.assembly, channels, size * material.initial_tangent)
    return channels
