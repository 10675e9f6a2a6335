"""A reinforced concrete cantilever wall, alone or linked at the floors to a frame."""

import math
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from idacluster.buildings.assembly import Assembly
from idacluster.buildings.building import StoriedBuilding, from_the_top
from idacluster.buildings.frames.bending import hinge_corrections
from idacluster.buildings.frames.frame import Framing
from idacluster.buildings.frames.schedule import Entry, cautions, schedule
from idacluster.buildings.walls.idealizations import WallStory, add_column, add_fibers, add_truss
from idacluster.buildings.walls.section import SectionKeys
from idacluster.hysteresis import AnyLaw, Bilinear
from idacluster.schema import Count, EachStory, Force, NonNegative, Number, PerStory, Taper
from idacluster.units import Floats


class Wall(SectionKeys, StoriedBuilding):
    """A reinforced concrete wall."""

    type: Literal["wall"] = "wall"
    model: Literal["fiber", "column", "truss"] = "fiber"
    """The idealization."""
    axial_load: Force[EachStory[NonNegative]]
    """The gravity load that each floor puts on the wall, with the wall's own weight, in kN."""
    stiffness_ratio: Number = Field(0.5, gt=0, le=1)
    """EI of a column or a truss over that of the gross section. Fibers crack by themselves."""
    shear_stiffness_ratio: Number = Field(1.0, gt=0, le=1)
    """GA over that of the gross section."""
    shear_strength: Force[PerStory] | None = None
    """In kN. Left out: shear stays elastic."""
    shear_hysteresis: AnyLaw = Bilinear()
    """The law in shear."""
    elements: EachStory[Count] | None = None
    """Fiber elements in each story. Left out: short ones near the base, and longer ones above."""
    fibers: int = Field(12, ge=4, le=200, multiple_of=2)
    """Strips along the length of a fiber element."""
    frame: Framing | None = None
    """A frame that shares the wall's floors."""

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        for story in self._stories():
            try:
                story.section.check(story.axial_load)
            except ValueError as error:
                raise ValueError(f"story {story.number + 1}: {error}") from None
        if self.shear_strength is None and self.shear_hysteresis != Bilinear():
            raise ValueError("shear_hysteresis needs shear_strength, in kN; without it shear stays elastic")
        if max(self._elements()) > 100:
            raise ValueError("elements: a story takes at most 100")
        if self.frame:
            self.frame.check(self, "frame.")
        return self

    def notes(self) -> list[str]:
        """What a user should know before trusting the results."""
        notes = []
        if self.model == "fiber" and not self.frame and self.hysteresis != Bilinear():
            notes.append(
                'hysteresis has no effect with model = "fiber": the fibers follow concrete and steel'
            )
        base = self._stories()[0]
        if base.shear_span < 1.5 * base.section.length and self.shear_strength is None:
            notes.append(
                "the wall is squat, so shear may govern, but it stays elastic without shear_strength"
            )
        return notes

    def cautions(self) -> list[str]:
        return list(cautions(self.frame.layout(self))) if self.frame else []

    def hinge_schedule(self) -> list[Entry]:
        return schedule(self.frame.layout(self)) if self.frame else []

    def corrections(self) -> tuple[str, ...]:
        return hinge_corrections(self.frame.hinge_laws(self)) if self.frame else ()

    def add_members(self, assembly: Assembly) -> None:
        if self.model == "fiber":
            add_fibers(
                assembly,
                self._stories(),
                self._elements(),
                self.fibers,
                one_by_one=self.damping.stiffness == "tangent",
            )
        elif self.model == "column":
            add_column(assembly, self._stories(), damp_hinges=self.damping.stiffness == "tangent")
        else:
            add_truss(assembly, self._stories())
        if self.frame:
            self.frame.add_to(assembly, self)

    def _stories(self) -> list[WallStory]:
        loads = from_the_top(self.profile(self.axial_load))
        return [
            self._story(i, *values) for i, values in enumerate(zip(loads, self._shear_spans(), strict=True))
        ]

    def _story(self, number: int, axial_load: float, shear_span: float) -> WallStory:
        def pick(value: Any) -> Any:
            return (self.profile(value) if isinstance(value, Taper) else self.each(value))[number]

        section = self.section(pick)
        return WallStory(
            number=number,
            height=pick(self.height),
            section=section,
            axial_load=axial_load,
            shear_span=shear_span,
            flexural_rigidity=self.stiffness_ratio * section.flexural_rigidity,
            shear_rigidity=self.shear_stiffness_ratio * section.shear_rigidity,
            law=pick(self.hysteresis),
            shear_law=self.shear_hysteresis,
            shear_strength=pick(self.shear_strength),
        )

    def _shear_spans(self) -> Floats:
        heights = self.profile(self.height)
        shears = from_the_top(self.profile(self.mass) * np.cumsum(heights))
        return from_the_top(shears * heights) / shears

    def _elements(self) -> list[int]:
        """An element feels the moment 0.4 of its height above its foot, so a twelfth of the shear span
        overstates the strength at the base by 3%. Higher up, they may be half as tall as they stand high."""
        if self.elements is not None:
            return self.each(self.elements)
        heights = self.profile(self.height)
        tallest = np.maximum(self._shear_spans()[0] / 12, (np.cumsum(heights) - heights) / 2)
        return [math.ceil(count - 1e-9) for count in heights / tallest]
