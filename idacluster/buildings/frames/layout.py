"""A frame as plain data: every member with its clear length, loads and hinges, and every panel zone."""

import math
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from idacluster.buildings.building import StoriedBuilding, from_the_top
from idacluster.buildings.frames.hinges import End, Member, Site, member_at, rigidity_of
from idacluster.buildings.frames.members import Beams, Columns, CrossSection
from idacluster.buildings.frames.panel_zones import Joints, PanelZone, panel_zone
from idacluster.buildings.frames.panels import Opening
from idacluster.units import Floats


@dataclass(frozen=True)
class Layout:
    """Stories, lines and bays count from 0. Its properties raise ValueError for what cannot be built."""

    building: StoriedBuilding
    spans: Sequence[float]
    columns: Sequence[Columns]
    """By line."""
    beams: Sequence[Beams]
    """By bay."""
    pinned_base: bool
    joints: Joints | None
    chevrons: Collection[tuple[int, int]]
    """The stories and bays whose beams have a joint in the middle."""

    def check(self) -> None:
        carried, weights = self.joint_loads.sum(axis=1), self.building.weights()
        if (excess := carried > 1.01 * weights).any():
            story = int(excess.argmax())
            raise ValueError(
                f"load and axial_load put {carried[story]:.0f} kN on floor {story + 1}, which weighs "
                f"{weights[story]:.0f} kN. Give load in kN/m, and weight in kN if it is more than g times the mass"
            )
        _ = self.members, self.panel_zones

    @cached_property
    def members(self) -> list[Member]:
        """The columns line by line, then the beams bay by bay, each from the ground up."""
        members = []
        for site in (*self._column_sites, *self._beam_sites()):
            with about(f"{site.name}: "):
                if site.length < 0.5 * sum(end.face for end in site.ends):
                    raise ValueError("its joints leave it too short. Check the depths, in m")
                members.append(member_at(site, self.building))
        return members

    @cached_property
    def panel_zones(self) -> list[PanelZone]:
        zones = []
        for site in self._column_sites:
            if self.joints and self.joints != "rigid" and (face := site.ends[1].face):
                with about(f"{site.name}: "):
                    zones.append(panel_zone(self.joints, site, 2 * face, self.building))
        return zones

    def opening(self, story: int, bay: int) -> Opening:
        """Members of unknown depth take nothing from it."""
        columns = [self._column_sites[line * self.building.stories + story] for line in (bay, bay + 1)]
        sides = [site.ends[1].section for site in columns]
        beams = self._beam_sections[bay][max(story - 1, 0) : story + 1]
        height = self.building.profile(self.building.height)[story]
        return Opening(
            self.spans[bay] - float(np.nansum([section.depth for section in sides])) / 2,
            float(height - np.nansum([section.depth for section in beams]) / 2),
            sum(map(rigidity_of, columns, sides)) / 2,
        )

    @cached_property
    def joint_loads(self) -> Floats:
        """The gravity load that each floor puts on each column line, by tributary spans, in kN."""
        loads = np.transpose([self.building.profile(group.axial_load or 0) for group in self.columns])
        for bay, (group, span) in enumerate(zip(self.beams, self.spans, strict=True)):
            loads[:, bay : bay + 2] += self.building.profile(group.load or 0)[:, None] * span / 2
        return loads

    @cached_property
    def _beam_sections(self) -> list[list[CrossSection]]:
        return [group.cross_sections(self.building) for group in self.beams]

    @cached_property
    def _column_sites(self) -> list[Site]:
        heights = self.building.profile(self.building.height).tolist()
        compression = from_the_top(self.joint_loads).tolist()
        sites = []
        for line, group in enumerate(self.columns):
            sections = group.cross_sections(self.building)
            faces = [0.0, *(self._half_depth(story, line) for story in range(len(heights)))]
            for story, height in enumerate(heights):
                below, own, splice = sections[max(story - 1, 0)], sections[story], None
                if group.splice and (below.profile or below.ei) != (own.profile or own.ei):
                    splice = float(self.building.profile(group.splice)[story]) - faces[story]
                foot = End(
                    "foot",
                    own if splice is None else below,
                    faces[story],
                    bool(story) or not self.pinned_base,
                )
                ends = foot, End("head", own, faces[story + 1], True)
                length = height - faces[story] - faces[story + 1]
                sites.append(Site(story, line, group, ends, length, 0.0, compression[story][line], splice))
        return sites

    def _beam_sites(self) -> Iterator[Site]:
        heads = {(site.story, site.place): site.ends[1].section for site in self._column_sites}
        for bay, (group, span) in enumerate(zip(self.beams, self.spans, strict=True)):
            loads, held = self.building.profile(group.load or 0).tolist(), not group.pinned
            for story, section in enumerate(self._beam_sections[bay]):
                faces = [
                    self._half("columns", heads[story, line]) if held else 0.0 for line in (bay, bay + 1)
                ]
                left, right = End("left", section, faces[0], held), End("right", section, faces[1], held)
                middle = End("middle", section, 0.0, True)
                pieces = (
                    [(left, middle), (middle, right)] if (story, bay) in self.chevrons else [(left, right)]
                )
                for ends in pieces:
                    length = span / len(pieces) - ends[0].face - ends[1].face
                    yield Site(story, bay, group, ends, length, loads[story])

    def _half_depth(self, story: int, line: int) -> float:
        """Of a joint: that of the deepest beam that it holds."""
        bays = [bay for bay in (line - 1, line) if 0 <= bay < len(self.beams) and not self.beams[bay].pinned]
        return max((self._half("beams", self._beam_sections[bay][story]) for bay in bays), default=0.0)

    def _half(self, kind: str, section: CrossSection) -> float:
        if self.joints and math.isnan(section.depth):
            raise ValueError(f"{kind}: joints take their size from the members. Add a section, or depth in m")
        return section.depth / 2 if self.joints else 0.0


@contextmanager
def about(prefix: str) -> Iterator[None]:
    """Put this before the message of a ValueError."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{prefix}{error}") from None
