"""A flexural cantilever and a shear cantilever side by side, tied at every floor."""

from typing import Literal

from idacluster.buildings.assembly import Assembly
from idacluster.buildings.building import StoriedBuilding
from idacluster.buildings.parts import add_part, strengths
from idacluster.buildings.sketch import Part
from idacluster.buildings.tall.cantilever import Cantilever
from idacluster.schema import Force, Moment, PerStory, Rigidity


class FlexureShear(StoriedBuilding):
    """Walls that only bend, coupled to frames that only shear."""

    type: Literal["flexure-shear"] = "flexure-shear"
    ei: Rigidity[PerStory]
    """Flexural rigidity of the walls, in kN·m²."""
    ga: Force[PerStory]
    """Shear rigidity of the frames, in kN: story stiffness times story height."""
    yield_moment: Moment[PerStory] | None = None
    """Of the walls at mid-height of each story, in kN·m. Left out: they stay elastic."""
    yield_shear: Force[PerStory] | None = None
    """Of the frames, in kN. Left out: they stay elastic."""

    def add_members(self, assembly: Assembly) -> None:
        Cantilever.model_construct(ei=self.ei, yield_moment=self.yield_moment).add_to(assembly, self)
        stiffness = self.profile(self.ga) * assembly.heights
        strength = strengths(self, self.yield_shear) * assembly.heights
        for story, law in enumerate(self.laws()):
            frames = Part("spring", f"frames, story {story + 1}", gauge=assembly.heights[story])
            add_part(
                assembly, story, assembly.drift(story), law, stiffness[story], strength[story], part=frames
            )
