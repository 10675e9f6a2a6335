"""The state under gravity, and the stiffness that members lose to it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from idacluster.buildings.system import System
from idacluster.errors import InputError
from idacluster.hysteresis.compiled import Specimens, state_rows
from idacluster.solver.equations import Equations, equations_of
from idacluster.solver.factors import stable_factors
from idacluster.solver.static import Equilibrium, Statics, unloaded
from idacluster.units import Floats

MECHANISM = (
    "it is a mechanism: some part can move without resistance. Fix a pinned joint, or add a brace or a wall"
)


class CannotStand(InputError):
    """The message gives the cause and the mend, but not the building."""


class Rest(NamedTuple):
    equilibrium: Equilibrium
    state: Floats
    """Of the springs, row after row."""


def under_gravity(equations: Equations) -> Rest:
    springs = equations.springs
    if not equations.gravity.any() and not springs.prestressed:  # spares `check` the compilation of the laws
        return Rest(unloaded(equations), np.zeros(state_rows(springs.groups)))
    if not stable_factors(equations.tangent(springs.stiffness)):
        raise CannotStand(MECHANISM)
    statics = Statics(equations, np.zeros(equations.size))
    if not statics.apply_gravity() or not stable_factors(equations.tangent(statics.last.tangent)):
        raise CannotStand("it cannot carry its gravity load. Lower the axial load, or enlarge the sections")
    return Rest(statics.last, statics.specimens.state)


def unreleased(equations: Equations) -> Equilibrium:
    """Before any analysis: nothing has moved, and prestress is not yet balanced."""
    springs, still = equations.springs, unloaded(equations)
    if not springs.prestressed:
        return still
    force, tangent = Specimens(springs.groups).trial(springs.offset)
    return still._replace(
        force=force, tangent=np.where((force != 0) | (springs.offset != 0), tangent, still.tangent)
    )


def channel_forces(system: System, equations: Equations, state: Equilibrium) -> Floats:
    forces = system.elastic @ (system.deformation @ (equations.relative @ state.displacement))
    forces[equations.springs.channels] += equations.springs.gathering @ state.force
    return forces


def with_leaning(system: System) -> System:
    """The system with its members' P-Δ as linear stiffness, at the axial forces that gravity gives them."""
    if not system.leaning:
        return system
    chords, moments, viscosity = system.leaning
    equations = equations_of(system, p_delta=False, foundation=None)
    stiffness = moments @ channel_forces(system, equations, under_gravity(equations).equilibrium)
    loaded = abs(stiffness) > 1e-9 * abs(stiffness).max()
    return replace(system, leaning=None).with_channels(
        chords[loaded],
        elastic=sparse.diags_array(stiffness[loaded]),
        viscous=sparse.diags_array((viscosity * stiffness)[loaded]),
    )
