"""A frame as design sees it: a grid of members on their center lines, each with a section and its loads."""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np

from idacluster.buildings.building import from_the_top
from idacluster.buildings.frames.frame import Frame
from idacluster.buildings.frames.hinges import rigidity_of
from idacluster.buildings.groups import named
from idacluster.design.sections import KINDS, Kind, Sections, is_steel, plate_section, steel_section
from idacluster.units import Floats

Members: TypeAlias = dict[Kind, Floats]
"""For each kind, the fields of `Sections` by story and by line or bay. More axes may come after the first."""

_DEFORMING_JOINTS = ("elastic", "krawinkler", "skiadopoulos")


class Skeleton:
    """All that stays the same while sections change. Arrays go by story and by line or bay, from 0."""

    def __init__(self, frame: Frame) -> None:
        assert frame.design
        self._layout = layout = frame.layout(frame)
        self.frame, self.basis, self.spans = frame, frame.design, np.array(frame.bays)
        self.heights = frame.profile(frame.height)[:, None]
        self.pinned_base = layout.pinned_base
        self.held = np.array([not group.pinned for group in layout.beams])
        self.beam_load = np.transpose([frame.profile(group.load or 0) for group in layout.beams])
        self.column_load = np.transpose([frame.profile(group.axial_load or 0) for group in layout.columns])
        self.compression = from_the_top(layout.joint_loads)
        self.spliced = np.array([bool(group.splice) for group in layout.columns])
        self.doubler = np.transpose([frame.profile(group.doubler or 0) for group in layout.columns])
        self.has_panel_zones = frame.joints in _DEFORMING_JOINTS

        panels = self.beam_load.shape
        self.present: dict[Kind, Any] = {kind: np.zeros(panels, bool) for kind in KINDS}
        self.present["columns"] = np.zeros(self.compression.shape, bool)
        self.names = {kind: np.full(where.shape, "", object) for kind, where in self.present.items()}
        blank = np.array(Sections())[:, None, None]
        self.members: Members = {kind: blank + np.zeros(where.shape) for kind, where in self.present.items()}
        self.pattern, self.restrained = np.full(panels, "", object), np.zeros(panels, bool)
        self.buckling_force = np.full(panels, np.nan)
        self.tension_field = np.zeros((2, *panels))
        """sin²α and cos²α of thin plates: the shares of their pull that go to the columns and to the beams."""
        self._take_columns_and_beams()
        self._take_braces()
        self._take_plates()

        self.stands = bool(not self.pinned_base or self.held.any() or frame.braces or frame.plates)
        """Without any masonry."""
        self.chevron = self.pattern == "chevron"
        self.falling = self.chevron | (self.pattern == "x")
        """Every braced panel has a bar that rises to the right, and these have one that falls as well."""
        self.brace_run = self.spans / np.where(self.chevron, 2, 1)
        self.brace_length = np.hypot(self.brace_run, self.heights)
        self.lengths: dict[Kind, Floats] = {
            "columns": self.heights * self.present["columns"],
            "beams": self.spans * self.present["beams"],
            "braces": self.brace_length * (1 + self.falling) * self.present["braces"],
            "plates": self.spans * self.heights * self.present["plates"],
        }
        """What a section's mass is multiplied by."""

    def groups(self, kind: Kind) -> Iterator[tuple[str, Any, np.ndarray]]:
        """Each group of a kind, with its key and where its members stand."""
        for key, group in named(kind, getattr(self.frame, kind)):
            where = np.zeros(self.present[kind].shape, bool)
            if kind in ("columns", "beams"):
                where[:] = [each is group for each in getattr(self._layout, kind)]
            else:
                where[tuple(np.transpose(group.places(self.frame)))] = True
            yield key, group, where

    def steel_mass(self, members: Members) -> float:
        """In t, of center lines. NaN unless every member is of steel."""
        masses = (Sections(*members[kind]).mass * self.lengths[kind] for kind in KINDS)
        return (
            float(sum(mass[self.present[kind]].sum() for kind, mass in zip(KINDS, masses, strict=True)))
            / 1000
        )

    def _put(self, kind: Kind, story: int, place: int, section: Sections, name: str) -> None:
        self.members[kind][:, story, place], self.names[kind][story, place] = section, name
        self.present[kind][story, place] = True

    def _take_columns_and_beams(self) -> None:
        for site, bending, *_ in self._layout.members:
            kind: Kind = "columns" if site.kind == "column" else "beams"
            group, given = site.group, site.ends[1].section
            if np.isnan(given.ei):  # a pinned beam without a section
                continue
            if given.profile and is_steel(group, given.profile):
                section = steel_section(kind, group, given.profile)
                moments = (given.yield_moment,) * 2 if group.yield_moment else section[2:4]
            else:
                hinged = [hinge.yield_moment for hinge in bending.hinges if hinge]
                section = Sections(depth=np.nan_to_num(given.depth))
                moments = (min(hinged, default=given.yield_moment),) * 2
            known = {"ei": rigidity_of(site, given), "ea": given.ea, "axial": given.yield_force}
            section = section._replace(**known, moment=moments[0], hinge_moment=moments[1])
            self._put(kind, site.story, site.place, section, given.name)

    def _take_braces(self) -> None:
        frame = self.frame
        for _, group, where in self.groups("braces"):
            profiles = group.profiles(frame) if group.has_profile else [None] * frame.stories
            rigidity, strength = group.value("ea", frame), group.value("yield_force", frame)
            for story, bay in np.argwhere(where):
                profile = profiles[story]
                section = steel_section("braces", group, profile) if is_steel(group, profile) else Sections()
                section = section._replace(ea=rigidity[story], axial=strength[story])
                self._put("braces", story, bay, section, profile.name if profile else "")
                self.buckling_force[story, bay] = frame.profile(group.buckling_force or np.nan)[story]
            self.pattern[where], self.restrained[where] = group.pattern, bool(group.hysteresis)

    def _take_plates(self) -> None:
        for _, group, where in self.groups("plates"):
            thickness = self.frame.profile(group.thickness)
            for story, bay in np.argwhere(where):
                section = plate_section(group, thickness[story])
                self._put("plates", story, bay, section, f"{1000 * section.webs:.3g} mm")
            if group.kind == "thin":
                angle = np.radians(group.angle)
                self.tension_field[:, where] = [[np.sin(angle) ** 2], [np.cos(angle) ** 2]]
