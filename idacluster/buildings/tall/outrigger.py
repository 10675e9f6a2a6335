"""A core that outriggers and belt trusses tie to the columns at the building's two faces.

The columns, a distance d apart, resist a couple: a length L of them is a rotational spring EA·d²/2L. Two
arms, fixed at the core's axis and pinned to the columns, are a spring 12EI/d, in series with the belts.
"""

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from idacluster.buildings.assembly import FIXED, Assembly
from idacluster.buildings.building import StoriedBuilding
from idacluster.buildings.groups import Groups, check_places, named
from idacluster.buildings.parts import add_part, steel_law, strengths
from idacluster.buildings.sketch import Part
from idacluster.buildings.tall.cantilever import Cantilever
from idacluster.hysteresis import Bilinear
from idacluster.schema import (
    Count,
    Force,
    ForcePerLength,
    Length,
    Moment,
    Number,
    PerStory,
    Positive,
    Rigidity,
    Spec,
)


class FaceColumns(Spec):
    """All the columns of one face that the outriggers and belt trusses reach, taken together."""

    ea: Force[PerStory]
    """Axial rigidity, in kN."""
    yield_force: Force[PerStory] | None = None
    """In kN, in tension and compression alike. Left out: elastic."""


class Arms(Spec):
    """An outrigger: an arm from the core to each face."""

    story: Count | None = None
    """It acts at the floor above this story."""
    position: Number | None = Field(None, gt=0, le=1)
    """The same as a fraction of the building's height; the nearest floor is taken."""
    ei: Rigidity[Positive]
    """Flexural rigidity of an arm that reaches from the axis of the core to the columns, in kN·m²."""
    ga: Force[Positive] | None = None
    """Shear rigidity of that arm, in kN. Left out: rigid in shear."""
    belt_stiffness: ForcePerLength[Positive] | None = None
    """Of the belt truss of one face, in kN/m: the force at the arm's tip over the tip's deflection past the
    columns. Left out: rigid."""
    yield_moment: Moment[Positive] | None = None
    """The largest moment that both arms together put on the core, in kN·m. Left out: elastic."""

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        if (self.story is None) == (self.position is None):
            raise ValueError("give either story or position, a fraction of the height")
        return self

    def level(self, building: StoriedBuilding) -> int:
        if self.position is None:
            return self.story or 0
        elevations = building.profile(building.height).cumsum()
        # Of two floors that are equally near, the upper one.
        return int(np.abs(elevations / elevations[-1] - self.position - 1e-9).argmin()) + 1

    def stiffness(self, width: float) -> float:
        """Moment on the core over the rotation between the core and the plane of the columns."""
        shearing = 1 / ((self.ga or np.inf) * width)
        belts = 2 / ((self.belt_stiffness or np.inf) * width**2)
        return 1 / (width / (12 * self.ei) + shearing + belts)


class Outrigger(StoriedBuilding):
    """A core with outriggers."""

    type: Literal["outrigger"] = "outrigger"
    width: Length[Positive]
    """Between the columns of the two faces, in m."""
    core: Cantilever
    columns: FaceColumns
    outriggers: Groups[Arms]

    @model_validator(mode="after")
    def _outriggers_fit(self) -> Self:
        levels: dict[int, str] = {}
        for key, arms in named("outriggers", self.outriggers):
            level = arms.level(self)
            check_places(f"{key}.story", "story", [level], self.stories)
            if levels.setdefault(level, key) != key:
                raise ValueError(f"{key} and {levels[level]} are both at story {level}. Move one of them")
        return self

    def add_members(self, assembly: Assembly) -> None:
        core_rotations = self.core.add_to(assembly, self)
        by_level = {arms.level(self): arms for _, arms in named("outriggers", self.outriggers)}
        lower_level, lower_rotation = 0, FIXED
        for level, arms in sorted(by_level.items()):
            rotation = assembly.new_dof()
            bending = [(core_rotations[level], 1.0), (rotation, -1.0)]
            law = self.laws()[level - 1]
            add_part(
                assembly,
                level - 1,
                bending,
                law,
                arms.stiffness(self.width),
                arms.yield_moment or np.nan,
                part=Part("hinge", f"outrigger, story {level}"),
            )
            self._add_columns(assembly, slice(lower_level, level), lower_rotation, rotation)
            lower_level, lower_rotation = level, rotation

    def _add_columns(self, assembly: Assembly, stories: slice, foot: int, head: int) -> None:
        """Between two outriggers the columns carry one force, so they yield in their weakest story."""
        heights = assembly.heights[stories]
        length, flexibility = heights.sum(), (heights / self.profile(self.columns.ea)[stories]).sum()
        yield_force = strengths(self, self.columns.yield_force)[stories]
        weakest = stories.start + int(yield_force.argmin())
        strain = [(head, self.width / 2 / length), (foot, -self.width / 2 / length)]
        law = steel_law(Bilinear, self.laws()[weakest])
        both = Part("spring", f"both columns, stories {stories.start + 1} to {stories.stop}", gauge=length)
        add_part(
            assembly,
            weakest,
            strain,
            law,
            2 * length**2 / flexibility,
            2 * length * yield_force.min(),
            part=both,
        )
