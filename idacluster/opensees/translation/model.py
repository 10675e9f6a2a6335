"""A domain as a system: its elements, masses, loads and constraints."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from idacluster.buildings.assembly import Extent, matrix_of
from idacluster.buildings.system import System
from idacluster.opensees.arguments import Untranslatable
from idacluster.opensees.translation import beams, links
from idacluster.opensees.translation.domain import Element
from idacluster.opensees.translation.joint import joint
from idacluster.opensees.translation.loads import add_loads
from idacluster.opensees.translation.refusals import reading
from idacluster.opensees.translation.site import Lump, Site
from idacluster.opensees.translation.ties import add_ties
from idacluster.opensees.translation.wall import wall
from idacluster.solver.constraints import constrained
from idacluster.solver.links import tempered

BEAMS: dict[str, Callable[..., bool]] = {
    "elasticBeamColumn": beams.elastic,
    "elasticBeam": beams.elastic,
    "ModElasticBeam2d": beams.modified,
    "modElasticBeam2d": beams.modified,
    "ModElasticBeam3d": beams.modified_in_space,
    "ElasticTimoshenkoBeam": beams.timoshenko,
    "dispBeamColumn": beams.by_displacements,
    "forceBeamColumn": beams.by_forces,
}
LINKS: dict[str, Callable[..., bool]] = {
    "zeroLength": links.zero_length,
    "ZeroLength": links.zero_length,
    "zeroLengthSection": links.zero_length_section,
    "twoNodeLink": links.two_node_link,
    "truss": links.truss,
    "Truss": links.truss,
    "corotTruss": links.truss,
    "CorotTruss": links.truss,
    "TrussSection": links.truss,
    "trussSection": links.truss,
    "corotTrussSection": links.truss,
    "CorotTrussSection": links.truss,
    "Joint2D": joint,
    "MVLEM": wall,
}


class Model(NamedTuple):
    loose: System
    """Without its constraints. Its degrees of freedom are those of the site."""
    system: System
    basis: sparse.csr_array
    """Gives the displacements of the one from those of the other."""
    extents: dict[int, tuple[Extent, Extent]]
    """For each element, where its channels and loads start and end."""
    leaning: list[Element]
    """The elements with a P-Δ of their own."""


def model_of(site: Site, *, negligible: float = 0.0) -> Model:
    """Masses below the `negligible` share of the whole are left out."""
    assembly, extents, leaning = site.assembly, {}, []
    loads = add_loads(site)
    for tag, element in site.domain.elements.items():
        kind, start = str(element.command.arguments[0]), assembly.extent()
        with reading(element.command, 2) as given:
            if kind not in BEAMS and (kind not in LINKS or tag in loads):
                raise Untranslatable(
                    "this element is not translated" if kind not in LINKS else "it cannot take an eleLoad"
                )
            for node in element.nodes:
                site.domain.node(node)
                if kind != "MVLEM":
                    given.whole()
            if (
                BEAMS[kind](site, element, given, loads.get(tag, ()))
                if kind in BEAMS
                else LINKS[kind](site, element, given)
            ):
                leaning.append(element)
        extents[tag] = start, assembly.extent()
    _add_masses(site, negligible)
    add_ties(site)
    along = site.setting.direction - 1
    site.constraints += [
        {floor: 1.0, site.dofs[tag][along]: -1.0} for floor, tag in enumerate(site.setting.floor_nodes)
    ]
    loose = _in_kilonewton_meters(
        _with_prestress(assembly.system(sways=_sways(site))), site.setting.kilonewtons * site.setting.meters
    )
    system, basis = constrained(loose, matrix_of(site.constraints, assembly.size))
    # Such as the rotation of a node at which only trusses meet.
    resisted = abs(system.elastic).sum(axis=1) > 0
    for each in system.springs:
        resisted[each.channels] = True
    kept = np.flatnonzero(
        (resisted @ abs(system.deformation) > 0) | (system.mass.diagonal() > 0) | (system.gravity != 0)
    )
    without_idle = sparse.eye_array(len(system.gravity), format="csr")[:, kept]
    return Model(
        loose, tempered(system.restricted(without_idle, kept)), basis @ without_idle, extents, leaning
    )


def _add_masses(site: Site, negligible: float) -> None:
    nodes, along = site.domain.nodes, site.setting.direction - 1
    if any(along >= node.dimensions for node in nodes.values()):
        raise Untranslatable(f"the model has no direction {along + 1}")
    site.lumps += [Lump(tag, node.mass[along]) for tag, node in nodes.items()]
    least = negligible * sum(lump.mass for lump in site.lumps)
    for tag, node in nodes.items():
        for dof, mass in enumerate(node.mass):
            if mass > least * (1 if dof < node.dimensions else site.story_height**2):
                site.add_mass([site.motions(tag)[dof]], np.array(mass), [dof == along], node.rayleigh)


def _sways(site: Site) -> sparse.csr_array:
    """The upper stories are cut at half their height."""
    first = site.levels[0] - (site.setting.cut_depth or np.inf)
    cuts, along = np.append(first, (site.levels[1:] + site.levels[:-1]) / 2), site.setting.direction - 1
    elevations = np.full(site.assembly.size, np.nan)
    elevations[: len(cuts)] = site.levels
    for tag, dofs in site.dofs.items():
        elevations[dofs[along]] = site.elevation[tag]
    for dof, elevation in site.inner_sways.items():
        elevations[dof] = elevation
    return sparse.csr_array((elevations > cuts[:, None]).astype(float))


def _with_prestress(system: System) -> System:
    """Only a system with gravity or such springs has to be brought to rest, for which its laws are compiled."""
    springs = (
        replace(each, prestressed=bool(each.offset) or each.springs.rule.preloads) for each in system.springs
    )
    return replace(system, springs=tuple(springs))


def _in_kilonewton_meters(system: System, energy: float) -> System:
    scaled = ("mass", "swaying_mass", "excited", "elastic", "damped_elastic", "viscous", "gravity")
    springs = tuple(replace(each, size=energy * each.size) for each in system.springs)
    return replace(system, springs=springs, **{name: energy * getattr(system, name) for name in scaled})
