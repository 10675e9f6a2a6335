"""Putting a frame's joints, members and gravity loads into an assembly, and into its sketch."""

from collections.abc import Sequence

import numpy as np

from idacluster.buildings.assembly import FIXED, Assembly, Motion, summed
from idacluster.buildings.elements.chord import Chord, End
from idacluster.buildings.elements.force_based import add_force_member
from idacluster.buildings.elements.member_loads import MemberLoad
from idacluster.buildings.elements.viscosity import rayleigh
from idacluster.buildings.frames import fibers
from idacluster.buildings.frames.bending import elastic_damping
from idacluster.buildings.frames.hinges import Member, Site
from idacluster.buildings.frames.layout import Layout
from idacluster.buildings.frames.panels import Joint, Panel
from idacluster.buildings.parts import add_part, steel_law
from idacluster.buildings.sketch import Part, Place
from idacluster.hysteresis import Bilinear


def erect(layout: Layout, assembly: Assembly) -> dict[tuple[int, int], Panel]:
    """Gives the openings between the members, by story and bay."""
    erector = _Erector(layout, assembly)
    joints, panels = erector.joints(), {}
    for story in range(layout.building.stories):
        for bay, span in enumerate(layout.spans):
            feet, heads = (joints[level][bay : bay + 2] for level in (story, story + 1))
            panels[story, bay] = Panel(story, bay, span, layout.opening(story, bay), feet, heads)
    for story, bay in layout.chevrons:
        heads = panels[story, bay].heads
        heads.insert(1, erector.joint(story + 1, (heads[0].at.along + heads[1].at.along) / 2))
    for member in layout.members:
        site = member.site
        if site.kind == "column":
            erector.add_column(member, joints[site.story][site.place], joints[site.story + 1][site.place])
        else:
            first = int(site.ends[0].name == "middle")
            erector.add_beam(member, *panels[site.story, site.place].heads[first : first + 2])
    return panels


class _Erector:
    def __init__(self, layout: Layout, assembly: Assembly) -> None:
        self._layout, self._assembly = layout, assembly
        self._tangent = layout.building.damping.stiffness == "tangent"
        self._elevations = [0.0, *np.cumsum(assembly.heights).tolist()]

    def joint(self, level: int, along: float) -> Joint:
        assembly, ground = self._assembly, level == 0
        vertical, rotation = (FIXED, FIXED) if ground else (assembly.new_dof(), assembly.new_dof())
        at = Place(along, self._elevations[level], support=ground, pinned=ground and self._layout.pinned_base)
        place = assembly.add_place(at, {assembly.floor(level): 1.0}, {vertical: 1.0})
        return Joint(assembly.floor(level), vertical, rotation, rotation, at, place)

    def joints(self) -> list[list[Joint]]:
        """By level, from 0 at the ground, and by line. Like hinges, their springs are damped only on the tangent."""
        layout, assembly, damping = self._layout, self._assembly, float(self._tangent)
        lines = [0.0, *np.cumsum(layout.spans).tolist()]
        joints = [[self.joint(level, along) for along in lines] for level in range(len(self._elevations))]
        for line, group in enumerate(layout.columns):
            if group.base_stiffness:
                joints[0][line] = joints[0][line]._replace(rotation=assembly.new_dof())
                assembly.add_elastic([{joints[0][line].rotation: 1.0}], group.base_stiffness, damping=damping)
            for level, load in enumerate(layout.building.profile(group.axial_load or 0), 1):
                assembly.add_gravity({joints[level][line].vertical: -1.0}, load)
        for zone in layout.panel_zones:
            heads = joints[zone.story + 1]
            joint = heads[zone.line] = heads[zone.line]._replace(beam_rotation=assembly.new_dof())
            angle = {joint.rotation: 1.0, joint.beam_rotation: -1.0}
            part = Part("panel", zone.name, (joint.place,))
            add_part(
                assembly, zone.story, angle, zone.law, zone.stiffness, zone.yield_moment, damping, part=part
            )
        return joints

    def add_column(self, member: Member, foot: Joint, head: Joint) -> None:
        """Across a column is to the left. The sides of a panel zone turn with the beams, and carry its faces."""
        site = member.site
        length, (lower, upper) = site.length, site.ends
        along = [{foot.vertical: 1.0}, {head.vertical: 1.0}]
        across = [
            [(foot.sway, -1.0), (foot.beam_rotation, lower.face)],
            [(head.sway, -1.0), (head.beam_rotation, -upper.face)],
        ]
        self._add_bending(member, (foot, head), along, across, (foot.rotation, head.rotation))
        if site.of_fibers:
            return
        share = (site.splice or 0) / length
        stiffness = length / (share / lower.section.ea + (1 - share) / upper.section.ea)
        strength = length * min(lower.section.yield_force, upper.section.yield_force)
        law = Bilinear() if site.group.hinges else steel_law(Bilinear, upper.section.law)
        part = Part("spring", f"{site.name}, axial", (foot.place, head.place), length)
        strain, damping = summed((-1 / length, 1 / length), along), elastic_damping(self._tangent)
        add_part(self._assembly, site.story, strain, law, stiffness, strength, damping, part=part)

    def add_beam(self, member: Member, left: Joint, right: Joint) -> None:
        """One of fibers is free to lengthen: between rigid floors, cracking would put it in compression."""
        site, faces = member.site, [end.face for end in member.site.ends]
        along: list[Motion] = [{}, {self._assembly.new_dof(): 1.0} if site.of_fibers else {}]
        across = [
            [(left.vertical, 1.0), (left.rotation, faces[0])],
            [(right.vertical, 1.0), (right.rotation, -faces[1])],
        ]
        self._assembly.add_gravity([(left.vertical, faces[0]), (right.vertical, faces[1])], -site.load)
        self._add_bending(member, (left, right), along, across, (left.beam_rotation, right.beam_rotation))

    def _add_bending(
        self,
        member: Member,
        joints: tuple[Joint, Joint],
        along: Sequence[Motion],
        across: Sequence[Motion],
        rotations: Sequence[int],
    ) -> None:
        """The motions are those of the faces of its joints, in its own axes."""
        site, assembly, load = member.site, self._assembly, MemberLoad(y=-member.site.load)
        if site.of_fibers:
            rotations = [
                rotation if end.held else assembly.new_dof()
                for rotation, end in zip(rotations, site.ends, strict=True)
            ]
        turns = [{rotation: 1.0} for rotation in rotations]
        start, end = map(End.in_plane, along, across, turns)
        chord = Chord(start, end, site.length)
        if site.of_fibers:
            places = self._sketch(site, joints, (site.length * fibers.PLACES).tolist())
            before = len(places) * (site.ends[0].name == "middle")
            inner = [f"section {before + number}" for number in range(2, len(places))]
            names = [site.end_name(0), *inner, site.end_name(1)]
            parts = [Part("section", f"{site.name}, {n}", (p,)) for n, p in zip(names, places, strict=True)]
            viscosity = rayleigh(self._layout.building.damping.stiffness)
            add_force_member(assembly, chord, fibers.stations(site, parts), site.story, viscosity, [load])
            return
        first, last = (hinge.offset if hinge else 0.0 for hinge in member.bending.hinges)
        places = self._sketch(site, joints, [first, site.length - last])
        parts = [Part("hinge", f"{site.name}, {site.end_name(n)}", (p,)) for n, p in enumerate(places)]
        load.add_on_supports(assembly, chord)
        (turn,) = chord.rotations()
        member.bending.add_to(
            assembly, site.story, turn, rotations, tangent_damping=self._tangent, parts=parts
        )

    def _sketch(self, site: Site, joints: tuple[Joint, Joint], distances: Sequence[float]) -> list[int]:
        """Draw a member straight between its joints. Gives places at these distances from its first face."""
        assembly, (start, end), places = self._assembly, joints, []
        for number, distance in enumerate(distances):
            far = (site.ends[0].face + distance) / (site.ends[0].face + site.length + site.ends[1].face)
            right, up = ((1 - far) * start.at[axis] + far * end.at[axis] for axis in (0, 1))
            pinned = site.kind == "beam" and any(
                number == last and not own.held
                for last, own in zip((0, len(distances) - 1), site.ends, strict=True)
            )
            sway, rise = (
                [(start.sway, 1 - far), (end.sway, far)],
                [(start.vertical, 1 - far), (end.vertical, far)],
            )
            places.append(assembly.add_place(Place(right, up, pinned=pinned), sway, rise))
        assembly.add_line(start.place, places[0])
        assembly.add_line(places[0], places[-1], site.ends[1].section.name)
        assembly.add_line(places[-1], end.place)
        return places
