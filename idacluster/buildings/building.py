"""The keys that buildings share."""

import math
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from idacluster.buildings.assembly import Assembly
from idacluster.buildings.basis import DesignBasis
from idacluster.buildings.isolation import Isolators
from idacluster.buildings.soil import Soil
from idacluster.buildings.system import System
from idacluster.hysteresis import AnyLaw, Bilinear, Law
from idacluster.schema import (
    Count,
    EachStory,
    Force,
    Length,
    Mass,
    NonNegative,
    Number,
    PerStory,
    Positive,
    Ratio,
    Spec,
    StoryList,
    Taper,
    content_key,
    story_lists,
)
from idacluster.units import GRAVITY, Floats

LABELS = {"name", "design", "design_base_shear", "swept"}
"""The keys of a building that no analysis depends on."""


def from_the_top(values: Floats) -> Floats:
    """What each story carries of values at the floors."""
    return np.cumsum(values[::-1], axis=0)[::-1]


class Damping(Spec):
    """Rayleigh damping."""

    ratio: Ratio[Number] = Field(0.05, ge=0, lt=1)
    """Of critical damping, in both modes: 0.05 is 5%."""
    modes: tuple[Count, Count] | None = None
    """The two modes that get the ratio. Left out: the first and the third, or the last of a lower building."""
    stiffness: Literal["initial", "tangent"] = "initial"
    """The stiffness that the damping is proportional to."""


class Damage(Spec):
    """What the Park–Ang index needs to know of the members."""

    ultimate: Ratio[Positive] | None = None
    """Deformation capacity, as a drift ratio or a hinge rotation. Left out: the law's own, if it has one."""
    ultimate_ductility: Number | None = Field(None, gt=1)
    """The same as a multiple of the yield deformation."""
    beta: NonNegative = 0.1
    """The weight of the dissipated energy."""

    @model_validator(mode="after")
    def _one_capacity(self) -> Self:
        if self.ultimate and self.ultimate_ductility:
            raise ValueError("give ultimate or ultimate_ductility, not both")
        return self


class Building(Spec):
    """One ``[[buildings]]`` entry."""

    name: str = Field(min_length=1, max_length=200)
    """Labels the building in every result."""
    type: str
    design: DesignBasis | None = None
    """Gives V_d and the code's period, and sizes whatever is "auto"."""
    design_base_shear: Force[Positive] | None = None
    """V_d in kN. Left out: that of `design`, or else the base shear at first yield in a first-mode pushover."""
    swept: dict[str, float | str] = Field({}, repr=False)
    """Filled in by a sweep: the values that set this building apart from the others."""

    def key(self) -> str:
        """A hash of all that the analyses depend on."""
        return content_key(
            self.model_dump(mode="json", exclude=LABELS, exclude_none=True), *self.corrections()
        )

    def corrections(self) -> tuple[str, ...]:
        """Those that changed this building's results, so that work from before them is not taken for its own."""
        return ()

    def cautions(self) -> list[str]:
        """Warnings that its own values earn."""
        return []

    def hinge_schedule(self) -> list[Any]:
        """For a frame, a `schedule.Entry` for each hinge that it derives."""
        return []

    def isolator_limit(self) -> float:
        """The displacement of its isolators that is a collapse, in m. NaN if it has none."""
        return math.nan


class NativeBuilding(Building):
    """A building that reduces to a `System`."""

    damping: Damping = Damping()
    p_delta: bool = True
    """Add a story stiffness of −(weight above) / height."""
    soil: Soil | None = None
    """A flexible base. Left out: a fixed one."""
    damage: Damage = Damage()

    def system(self) -> System:
        raise NotImplementedError


class StoriedBuilding(NativeBuilding):
    """A building that is described story by story."""

    stories: Count = Field(le=200)
    height: Length[PerStory]
    """Of each story, in m."""
    mass: Mass[PerStory]
    """Of each floor, in t."""
    hysteresis: EachStory[AnyLaw] = Bilinear()
    """The law of the parts that yield."""
    isolation: Isolators | None = None
    """Isolators under the building. In the results they are story 1."""

    @model_validator(mode="after")
    def _designed_on_the_ground(self) -> Self:
        if self.isolation and self.design:
            raise ValueError(
                "design has no rules for isolated buildings. Give design_base_shear in its place"
            )
        return self

    @model_validator(mode="after")
    def _lists_fit_the_stories(self) -> Self:
        for key, values in story_lists(self):
            if len(values) != self.stories:
                raise ValueError(
                    f"{key} lists {len(values)} values, but stories = {self.stories}. "
                    f"Give {self.stories} values from the ground up, or one without brackets for all stories"
                )
        return self

    def each(self, value: Any) -> list[Any]:
        """An `EachStory` value, once for each story."""
        return list(value) if isinstance(value, StoryList) else [value] * self.stories

    def profile(self, value: Any) -> Floats:
        """A `PerStory` number, once for each story."""
        if isinstance(value, Taper):
            return np.linspace(value.base, value.top, self.stories)
        return np.array(self.each(value), float)

    def weights(self) -> Floats:
        """The gravity load on each floor, in kN."""
        return GRAVITY * self.profile(self.mass)

    def laws(self) -> list[Law]:
        return self.each(self.hysteresis)

    def assembly(self) -> Assembly:
        """The floors, with nothing between them yet."""
        return Assembly(self.profile(self.height), self.profile(self.mass))

    def add_members(self, assembly: Assembly) -> None:
        """Add all that stands between the floors."""
        raise NotImplementedError

    def system(self) -> System:
        assembly = self.assembly()
        self.add_members(assembly)
        fixed = assembly.system(leaning_weights=self.weights())
        return self.isolation.under(fixed) if self.isolation else fixed

    def isolator_limit(self) -> float:
        return self.isolation.displacement_limit if self.isolation else math.nan
