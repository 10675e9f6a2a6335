"""Rigid floors with one spring in each story."""

from typing import Literal

from idacluster.buildings.assembly import Assembly
from idacluster.buildings.building import StoriedBuilding
from idacluster.buildings.sketch import Part
from idacluster.schema import Force, ForcePerLength, PerStory


class Shear(StoriedBuilding):
    """A shear building."""

    type: Literal["shear"] = "shear"
    stiffness: ForcePerLength[PerStory]
    """Of each story, in kN/m."""
    strength: Force[PerStory]
    """Yield shear of each story, in kN."""

    def add_members(self, assembly: Assembly) -> None:
        stories = zip(
            self.laws(),
            assembly.heights,
            self.profile(self.stiffness),
            self.profile(self.strength),
            strict=True,
        )
        for story, (law, height, stiffness, strength) in enumerate(stories):
            # The spring deforms by the drift ratio, so its force is the shear times the height.
            assembly.add_springs(
                law.springs(stiffness * height**2, strength * height),
                [assembly.drift(story)],
                story,
                parts=(Part("spring", f"story {story + 1}", gauge=height),),
            )
