"""Base isolation: a slab under a building, on isolators that become its first story."""

from dataclasses import replace
from typing import Self

import numpy as np
from pydantic import model_validator
from scipy import sparse

from idacluster.buildings.sketch import Line, Part, Sketch
from idacluster.buildings.system import Isolation, SpringSet, System
from idacluster.hysteresis import AnyLaw, Bilinear
from idacluster.schema import Force, ForcePerLength, Length, Mass, NonNegative, Positive, Spec
from idacluster.units import GRAVITY

HEIGHT = 1.0
"""Of the isolators' story, in m, so that its drift is their displacement."""


class Isolators(Spec):
    """All isolators together, and the slab that they carry."""

    mass: Mass[Positive]
    """Of the slab, in t."""
    stiffness: ForcePerLength[Positive]
    """Before yield, in kN/m."""
    strength: Force[Positive] | None = None
    """The yield force, in kN. Left out: they are linear."""
    hysteresis: AnyLaw = Bilinear()
    """Their law. Its deformations are in m."""
    dashpot: NonNegative = 0.0
    """A linear damper beside them, in kN·s/m."""
    displacement_limit: Length[Positive]
    """In m. Reaching it is a collapse."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.strength is None and self.hysteresis != Bilinear():
            raise ValueError("hysteresis needs strength, in kN; without it the isolators are linear")
        if self.displacement_limit > 5:
            raise ValueError("displacement_limit is not in m: 450 mm is 0.45")
        return self

    def under(self, above: System) -> System:
        """The slab's sway comes before the degrees of freedom of `above`, whose floors now count from the ground."""
        size = len(above.gravity)
        same, slab = (
            sparse.eye_array(size, size + 1, k=1, format="csr"),
            sparse.eye_array(1, size + 1, format="csr"),
        )
        all_floors = sparse.csr_array(above.floors.sum(axis=0)[None])
        relative = sparse.csr_array(same - all_floors.T @ slab)
        mass = sparse.csr_array(same.T @ above.mass @ same + self.mass * slab.T @ slab)
        leaning = above.weights if above.leaning_weights is None else above.leaning_weights
        sketch, ends = _raised(above.sketch, relative, slab) if above.sketch else (None, ())
        springs = [replace(each, story=each.story + 1) for each in above.springs]
        if self.strength:
            channel, parts = above.deformation.shape[0], (Part("isolator", "isolators", ends, HEIGHT),)
            own = self.hysteresis.springs(self.stiffness, self.strength), range(channel, channel + 1)
            springs.append(SpringSet(*own, None, np.zeros(1, np.int64), np.ones(1), damping=0.0, parts=parts))
        return replace(
            above,
            heights=np.append(HEIGHT, above.heights),
            masses=np.append(self.mass, above.masses),
            weights=np.append(GRAVITY * self.mass, above.weights),
            # The isolators' stiffness has their own P-Δ in it, so none of the weight leans on their story.
            leaning_weights=np.append(-leaning.sum(), leaning),
            floors=sparse.vstack([slab, above.floors @ same], format="csr"),
            sways=sparse.vstack([slab + all_floors @ same, above.sways @ same], format="csr"),
            mass=mass,
            swaying_mass=mass,
            excited=np.append(self.mass, above.excited),
            deformation=above.deformation @ relative,
            springs=tuple(springs),
            gravity=above.gravity @ relative,
            isolation=Isolation(
                0, self.displacement_limit, sparse.csr_array(relative.T @ above.mass @ relative), above
            ),
            sketch=sketch,
        ).with_channels(
            slab,
            elastic=sparse.csr_array([[0.0 if self.strength else self.stiffness]]),
            viscous=sparse.csr_array([[self.dashpot]]),
        )


def _raised(
    sketch: Sketch, relative: sparse.csr_array, slab: sparse.csr_array
) -> tuple[Sketch, tuple[int, ...]]:
    """The sketch on a slab that joins its supports, and the ends of the isolators, under the middle of that."""
    feet = sorted((place, number) for number, place in enumerate(sketch.places) if place.support)
    count, (middle, held) = len(sketch.places), feet[len(feet) // 2]
    places = [place._replace(up=place.up + HEIGHT, support=False) for place in sketch.places]
    motions = sketch.motions @ relative + sparse.csr_array(np.tile([[1.0], [0.0]], (count, 1))) @ slab
    raised = Sketch(
        (*places, middle._replace(pinned=False)),
        (*sketch.lines, Line(feet[0][1], feet[-1][1])),
        sparse.vstack([motions, sparse.csr_array((2, slab.shape[1]))], format="csr"),
    )
    return raised, (count, held)
