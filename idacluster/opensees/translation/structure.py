"""A translated model, ready for analysis."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from idacluster.buildings import NativeBuilding
from idacluster.buildings.building import Damping
from idacluster.buildings.imported.listing import Command
from idacluster.buildings.system import System
from idacluster.opensees.arguments import Untranslatable
from idacluster.opensees.translation.buckling import refuse_buckling
from idacluster.opensees.translation.domain import Domain, ModalDamping
from idacluster.opensees.translation.model import model_of
from idacluster.opensees.translation.probe import Standing, standing
from idacluster.opensees.translation.site import Setting, Site
from idacluster.solver.condensing import condensed
from idacluster.solver.gravity import with_leaning
from idacluster.solver.native import NativeStructure
from idacluster.units import GRAVITY, Floats

NEGLIGIBLE_MASS = 1e-7
"""Over the whole. Scripts put such masses on every degree of freedom for the sake of OpenSees's eigen solver."""


def translate(
    commands: Sequence[Command],
    *,
    floor_nodes: Sequence[int],
    heights: ArrayLike,
    direction: int = 1,
    meters: float = 1.0,
    kilonewtons: float = 1.0,
    floor_masses: ArrayLike | None = None,
    damping: Damping | None = None,
    cut_depth: float | None = None,
) -> NativeStructure:
    """`heights`, `floor_masses` and `cut_depth` are in the script's units, whose sizes `meters` and `kilonewtons` give.

    `damping` replaces all of the script's. Left out: its own, or 5% if it sets none.
    """
    domain = Domain(commands)
    damping = damping or (None if domain.damped else Damping())
    stories = np.full(len(floor_nodes), heights, float)
    rayleigh = damping.stiffness if damping else None
    site = Site(domain, Setting(floor_nodes, stories, direction, meters, kilonewtons, rayleigh, cut_depth))
    model = model_of(site, negligible=NEGLIGIBLE_MASS)
    refuse_buckling(site, model.leaning)
    masses = _floor_masses(site) if floor_masses is None else np.full(len(stories), floor_masses, float)
    masses = masses * kilonewtons / meters
    unloaded = replace(model.system, masses=masses, weights=GRAVITY * masses)
    with standing():
        system = with_leaning(unloaded)
        if domain.modal and not damping:
            system = _with_modal_damping(system, system if domain.modal.analyzed else unloaded, domain.modal)
        building = NativeBuilding(
            name="script", type="opensees", p_delta=False, damping=damping or Damping(ratio=0)
        )
        return NativeStructure(building, condensed(system), released=domain.analyzed)


def _floor_masses(site: Site) -> Floats:
    """Each mass that is free to sway counts at the level that is nearest, and at the ground for nothing."""
    ground, along = site.levels[0] - site.setting.heights[0], site.setting.direction - 1
    levels, masses = np.append(ground, site.levels), np.zeros(1 + len(site.levels))
    for tag, mass in site.lumps:
        if along not in site.domain.nodes[tag].fixed:
            masses[len(levels) - 1 - np.argmin(abs(levels - site.elevation[tag])[::-1])] += mass
    if masses[1:].min() <= 0:
        raise Untranslatable(f"floor {np.argmin(masses[1:]) + 1} has no mass. Name other floor_nodes")
    return masses[1:]


def _with_modal_damping(system: System, vibrating: System, modal: ModalDamping) -> System:
    """C = Σ 2ζω (Mφ)(Mφ)ᵀ."""
    periods, shapes = Standing(vibrating, analyzed=modal.analyzed).vibrations(len(modal.ratios))
    viscosities = 4 * np.pi * np.array(modal.ratios[: len(periods)]) / periods
    return system.with_channels(
        sparse.csr_array(shapes @ system.mass), viscous=sparse.diags_array(viscosities)
    )
