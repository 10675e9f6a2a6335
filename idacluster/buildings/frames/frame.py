"""A plane frame with rigid floors."""

from collections.abc import Iterator, Sequence
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from idacluster.buildings.assembly import Assembly
from idacluster.buildings.building import StoriedBuilding
from idacluster.buildings.frames.bending import hinge_corrections
from idacluster.buildings.frames.braces import Braces
from idacluster.buildings.frames.dampers import Dampers
from idacluster.buildings.frames.erection import erect
from idacluster.buildings.frames.layout import Layout, about
from idacluster.buildings.frames.masonry import Masonry
from idacluster.buildings.frames.members import Beams, Columns, Hinged
from idacluster.buildings.frames.panel_zones import Joints
from idacluster.buildings.frames.plates import Plates
from idacluster.buildings.frames.schedule import Entry, cautions, schedule
from idacluster.buildings.groups import Groups, check_places, named, spread
from idacluster.hysteresis import Law
from idacluster.schema import Force, Length, PerStory, Positive, Spec
from idacluster.units import Floats

_FILLINGS = ("braces", "plates", "infills")
"""A panel has one of these at most, and may have a damper besides."""


class Framing(Spec):
    """The members of a frame, which share the floors of whatever building they are added to."""

    bays: tuple[Length[Positive], ...] = Field(min_length=1, max_length=50)
    """Spans from the left, in m."""
    columns: Groups[Columns]
    beams: Groups[Beams]
    base: Literal["fixed", "pinned"] = "fixed"
    """How the columns stand on the foundation."""
    joints: Joints | None = None
    """Joints as large as their members are deep, and how their panel zones deform. Left out: no size."""
    braces: Groups[Braces] = ()
    plates: Groups[Plates] = ()
    infills: Groups[Masonry] | None = None
    dampers: Groups[Dampers] | None = None

    def check(self, building: StoriedBuilding, prefix: str = "") -> None:
        """Raise ValueError, naming the key after `prefix`, for members that do not fit this building."""
        with about(prefix):
            layout = self.layout(building)
            self._check_infill(building, layout.beams, _FILLINGS)
            self._check_infill(building, layout.beams, ["dampers"])
            for key, group in self._named("columns", "beams", *_FILLINGS):
                with about(f"{key}: "):
                    group.check(building)
                    self._check_group(group)
            layout.check()

    def layout(self, building: StoriedBuilding) -> Layout:
        return Layout(
            building,
            self.bays,
            spread("columns", self.columns, "line", len(self.bays) + 1),
            spread("beams", self.beams, "bay", len(self.bays)),
            self.base == "pinned",
            self.joints,
            [
                place
                for _, braces in self._named("braces")
                if braces.pattern == "chevron"
                for place in braces.places(building)
            ],
        )

    def add_to(self, assembly: Assembly, building: StoriedBuilding) -> None:
        panels = erect(self.layout(building), assembly)
        for _, infill in self._named(*_FILLINGS, "dampers"):
            infill.add_to(assembly, building, [panels[place] for place in infill.places(building)])

    def hinge_laws(self, building: StoriedBuilding) -> list[Law]:
        """Each `hysteresis` that reaches a hinge."""
        layout = self.layout(building)
        hinged = [
            *layout.columns,
            *(group for group in layout.beams if not group.pinned),
            *(layout.beams[bay] for _, bay in layout.chevrons),
        ]
        return [law for group in hinged for law in building.each(group.hysteresis or building.hysteresis)]

    def _check_group(self, group: Any) -> None:
        if isinstance(group, Hinged) and group.depth and not (group.has_profile or self.joints):
            raise ValueError("depth belongs to a shape, or sizes the joints. Add a shape, or joints")
        if isinstance(group, Columns) and group.base_stiffness and self.base == "pinned":
            raise ValueError('base = "pinned" has no stiffness. Remove that, or base_stiffness')

    def _check_infill(self, building: StoriedBuilding, beams: Sequence[Beams], kinds: Sequence[str]) -> None:
        filled: dict[tuple[int, int], str] = {}
        for key, infill in self._named(*kinds):
            check_places(f"{key}.bays", "bay", infill.bays, len(self.bays))
            check_places(f"{key}.stories", "story", infill.stories, building.stories)
            for story, bay in infill.places(building):
                if (story, bay) in filled:
                    raise ValueError(
                        f"{key}: bay {bay + 1} of story {story + 1} is already filled by "
                        f"{filled[story, bay]}. Name each panel once"
                    )
                filled[story, bay] = key
                if (
                    isinstance(infill, Braces)
                    and infill.pattern == "chevron"
                    and not beams[bay].has_section()
                ):
                    raise ValueError(
                        f"{key}: a chevron bends its beam. Give the beams of bay {bay + 1} a section"
                    )

    def _named(self, *kinds: str) -> Iterator[tuple[str, Any]]:
        for kind in kinds:
            yield from named(kind, getattr(self, kind) or ())


class Frame(Framing, StoriedBuilding):
    """A plane frame."""

    type: Literal["frame"] = "frame"
    weight: Force[PerStory] | None = None
    """All gravity load on each floor, for P-Δ, in kN. Left out: g times the mass."""

    @model_validator(mode="after")
    def _stands(self) -> Self:
        self.check(self)
        all_pinned = self.base == "pinned" and all(beams.pinned for beams in self.layout(self).beams)
        if all_pinned and not (self.braces or self.plates or self.infills):
            raise ValueError(
                'with base = "pinned" and every beam pinned, the frame is a mechanism. '
                "Fix the base or some beams, or add braces or plates"
            )
        return self

    def weights(self) -> Floats:
        return self.profile(self.weight) if self.weight else super().weights()

    def cautions(self) -> list[str]:
        return list(cautions(self.layout(self)))

    def hinge_schedule(self) -> list[Entry]:
        return schedule(self.layout(self))

    def corrections(self) -> tuple[str, ...]:
        return hinge_corrections(self.hinge_laws(self))

    def add_members(self, assembly: Assembly) -> None:
        self.add_to(assembly, self)
