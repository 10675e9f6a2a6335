"""The one system that every building reduces to: M ü + C u̇ + K u + Bᵀ f(B u) = g − M ι a_g.

Members deform through *channels*, D u: a story's drift, a hinge's rotation, a section's strain and curvature. A
channel is resisted linearly, which makes K, or by springs. A plain spring has a channel to itself, while the fibers
of a section share its two or three. Forces times displacements are in kN·m, whatever a degree of freedom measures.

The base is fixed. The solver adds the stories' P-Δ, Rayleigh damping and the foundation, if the building asks for them.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from idacluster.buildings.matrices import product
from idacluster.buildings.sketch import Part, Sketch
from idacluster.hysteresis import Springs
from idacluster.units import Floats


@dataclass(frozen=True)
class SpringSet:
    """Springs, and where they are in the building."""

    springs: Springs
    channels: range
    arms: Floats | None
    """For fibers, what each one's strain takes of each channel. None: a channel for each spring."""
    story: NDArray[np.int64]
    """The story, from 0, that each one's energy and damage count toward."""
    size: Floats
    """What each one's force is multiplied by: a fiber's volume, say, if its law gives a stress."""
    damping: float = 1.0
    """The share of their stiffness that enters Rayleigh damping."""
    series: float = 0.0
    """For a hinge, the flexibility n of its member over its own; else 0. Ductility is then the member's."""
    viscosity: float = 0.0
    """In s. Apart from Rayleigh damping, each has a dashpot of this times its last tangent."""
    offset: float = 0.0
    """Their deformation when the building has none."""
    prestressed: bool = False
    """Whether they may carry force then."""
    length: float = 1.0
    """What their deformation is divided by to be a drift, a rotation or a strain."""
    parts: tuple[Part, ...] = ()
    """What each stands for, or one for all."""
    member: int = -1
    """A number that the sections of one force-based member share."""

    @property
    def is_section(self) -> bool:
        """Whether the solver can take them as one: fibers whose strain is the first channel's, and some curvature."""
        if self.arms is None or self.offset or self.springs.rule.timed:
            return False
        return len(self.channels) in (2, 3) and bool(np.all(self.arms[:, 0] == 1))


class Leaning(NamedTuple):
    """Members that lose sideways stiffness to their axial force under gravity: N·L on the rotation of the chord."""

    chords: sparse.csr_array
    """Gives the rotations."""
    moments: sparse.csr_array
    """Gives N·L, with tension positive, from the forces in the channels."""
    viscosity: Floats
    """In s: that stiffness times this is a damping."""


class Isolation(NamedTuple):
    """A story that is judged by its displacement, and has no part in the building's largest drift."""

    story: int
    limit: float
    """In m. Reaching it is a collapse."""
    damped_mass: sparse.csr_array
    """M on the motion relative to the slab above it, which alone the building's own damping resists."""
    above: "System"
    """The building on a fixed base, whose periods that damping is set on."""


@dataclass(frozen=True)
class Foundation:
    """A rigid mat that sways and rocks on the soil. Each pair is (sway, rocking)."""

    stiffness: tuple[float, float]
    dashpots: tuple[float, float]
    inertia: tuple[float, float]


@dataclass(frozen=True)
class System:
    heights: Floats
    """Of the stories."""
    masses: Floats
    """Of the floors, for load patterns."""
    weights: Floats
    """Of the floors, for P-Δ and for strength ratios."""
    floors: sparse.csr_array
    """Gives the floors' horizontal displacements, from the first floor up."""
    sways: sparse.csr_array
    """For each story, the displacements that move all above it by 1 m. Its shear works through them."""
    mass: sparse.csr_array
    swaying_mass: sparse.csr_array
    """The part of it that moves in the direction of shaking."""
    excited: Floats
    """M ι."""
    deformation: sparse.csr_array
    """D."""
    elastic: sparse.csr_array
    """The channels' linear stiffness."""
    damped_elastic: sparse.csr_array
    """The part of it that enters Rayleigh damping."""
    viscous: sparse.csr_array
    """The channels' linear dashpots, apart from Rayleigh damping."""
    springs: tuple[SpringSet, ...]
    gravity: Floats
    """Loads that are applied first and held."""
    leaning_weights: Floats | None = None
    """Of the floors, for the stories' P-Δ, if that is not to be `weights`."""
    leaning: Leaning | None = None
    isolation: Isolation | None = None
    sketch: Sketch | None = None
    participation: float = 1.0
    """An equivalent SDOF that stands for the roof of a real building is shaken Γ·φ_roof times as hard."""
    first_yield_shear: float | None = None
    """V_d, if it is known better than the springs would tell."""

    @property
    def stiffness(self) -> sparse.csr_array:
        """K, without P-Δ."""
        return self.on_dofs(self.elastic)

    def on_dofs(self, of_channels: sparse.sparray) -> sparse.csr_array:
        """Dᵀ (a matrix) D."""
        return sparse.csr_array(self.deformation.T @ of_channels @ self.deformation)

    def initial_stiffness(self) -> sparse.csr_array:
        """With the springs' initial tangents, and without P-Δ."""
        arms = arms_of(self.springs, self.deformation.shape[0])
        tangents = np.concatenate([[], *(each.springs.initial_tangent * each.size for each in self.springs)])
        return self.on_dofs(self.elastic + arms.T @ (arms * tangents[:, None]))

    def with_channels(
        self, deformation: sparse.sparray, *, elastic: sparse.sparray | None = None, viscous: sparse.sparray
    ) -> Self:
        """The system with further linear channels, whose stiffness is no part of Rayleigh damping."""
        nothing = sparse.csr_array(viscous.shape)
        return replace(
            self,
            deformation=sparse.vstack([self.deformation, deformation], format="csr"),
            elastic=sparse.block_diag([self.elastic, nothing if elastic is None else elastic], "csr"),
            damped_elastic=sparse.block_diag([self.damped_elastic, nothing], "csr"),
            viscous=sparse.block_diag([self.viscous, viscous], "csr"),
        )

    def restricted(self, basis: sparse.csr_array, kept: NDArray[np.int64]) -> Self:
        """The system that moves only as u = basis·q, in which q are the degrees of freedom `kept`."""
        return replace(
            self,
            floors=product(self.floors, basis),
            sways=self.sways[:, kept],
            mass=sparse.csr_array(basis.T @ self.mass @ basis),
            swaying_mass=sparse.csr_array(basis.T @ self.swaying_mass @ basis),
            excited=self.excited @ basis,
            deformation=product(self.deformation, basis),
            gravity=self.gravity @ basis,
            leaning=self.leaning and self.leaning._replace(chords=self.leaning.chords @ basis),
            sketch=self.sketch and replace(self.sketch, motions=self.sketch.motions @ basis),
        )


def arms_of(sets: Sequence[SpringSet], channels: int) -> sparse.csr_array:
    """Gives the deformations of the springs of these sets from those of the channels."""
    widths = [1 if each.arms is None else len(each.channels) for each in sets]
    counts = [len(each.springs) for each in sets]
    columns = [
        np.resize(each.channels, count * width)
        for each, count, width in zip(sets, counts, widths, strict=True)
    ]
    factors = [np.ones(len(each.springs)) if each.arms is None else each.arms.ravel() for each in sets]
    starts = np.append(0, np.cumsum(np.repeat(np.array(widths, int), counts)))
    return sparse.csr_array(
        (np.concatenate([[], *factors]), np.concatenate([[], *columns]).astype(int), starts),
        (sum(counts), channels),
    )
