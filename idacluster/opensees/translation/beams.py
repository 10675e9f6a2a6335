"""OpenSees's beam-columns."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import linalg

from idacluster.buildings.assembly import Motion
from idacluster.buildings.elements import beam_columns, force_based
from idacluster.buildings.elements.beam_columns import Station
from idacluster.buildings.elements.chord import Chord, End, axes_of
from idacluster.buildings.elements.cross_section import PLANE_RESPONSES, RESPONSES, CrossSection
from idacluster.buildings.elements.member_loads import Load, MemberLoad
from idacluster.opensees.arguments import Arguments, Untranslatable
from idacluster.opensees.translation.domain import Element
from idacluster.opensees.translation.integration import points_of
from idacluster.opensees.translation.refusals import reading
from idacluster.opensees.translation.site import Lump, Site
from idacluster.units import Floats

_BENDING = np.array([[4.0, 2.0], [2.0, 4.0]])
_CUBIC_MASS = np.array([[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]) / 420
_UNTWISTED = 1e10
"""GJ/L of a force-based member none of whose sections has a torque, in the script's units."""


class _Member(NamedTuple):
    chord: Chord
    axes: Floats
    leans: bool
    has_offsets: bool


def elastic(site: Site, element: Element, given: Arguments, loads: Sequence[Load]) -> bool:
    """Like the others, it tells whether the member has a P-Δ of its own."""
    in_space = _in_space(site, element)
    about_z, about_y = (
        given.option(*names, count=1) or [0] for names in (("-release", "-releasez"), ("-releasey",))
    )
    for thermal in ("-alpha", "-depth"):
        given.option(thermal, count=1)
    if given.numbers_ahead() == 2:
        of = _rigidities(site, given.whole(), in_space)
        axial, strong, weak, torsion = (of.get(response, 0.0) for response in ("P", "Mz", "My", "T"))
    elif in_space:
        area, modulus, shear_modulus, polar, about_y_axis, about_z_axis = given.numbers(6)
        axial, strong, weak, torsion = (
            modulus * area,
            modulus * about_z_axis,
            modulus * about_y_axis,
            shear_modulus * polar,
        )
    else:
        area, modulus, inertia = given.numbers(3)
        axial, strong, weak, torsion = modulus * area, modulus * inertia, 0.0, 0.0
    if (about_z[0] or about_y[0]) and not all(_heeds_releases(load, in_space) for load in loads):
        raise Untranslatable("OpenSees gives it end moments from its eleLoad in spite of its release")
    member = _member(site, element, given.whole())
    _add_mass(site, element, member, given)
    chord = _released(site, _released(site, member.chord, 2, int(about_z[0])), 1, int(about_y[0]))
    blocks = [axial, strong * _BENDING, weak * _BENDING, torsion][: 4 if in_space else 2]
    return _add_elastic(site, element, member._replace(chord=chord), linalg.block_diag(*blocks), loads)


def _rigidities(site: Site, tag: int, in_space: bool) -> dict[str, float]:
    section = site.sections.get(tag, in_space)
    return dict(zip(section.responses, section.initial_stiffness().diagonal(), strict=True))


def modified(site: Site, element: Element, given: Arguments, loads: Sequence[Load]) -> bool:
    """ModElasticBeam2d."""
    area, modulus, inertia = given.numbers(3)
    bending = modulus * inertia * _modifiers(given)
    return _add_elastic(
        site,
        element,
        _member(site, element, given.whole()),
        linalg.block_diag(modulus * area, bending),
        loads,
    )


def modified_in_space(site: Site, element: Element, given: Arguments, loads: Sequence[Load]) -> bool:
    """ModElasticBeam3d."""
    area, modulus, shear_modulus, polar, *inertias = given.numbers(6)
    weak, strong = (modulus * inertia * _modifiers(given) for inertia in inertias)
    member = _member(site, element, given.whole())
    _add_mass(site, element, member, given, consistent=False)
    rigidity = linalg.block_diag(modulus * area, strong, weak, shear_modulus * polar)
    return _add_elastic(site, element, member, rigidity, loads)


def _modifiers(given: Arguments) -> Floats:
    start, end, mutual = given.numbers(3)
    return np.array([[start, mutual], [mutual, end]])


def timoshenko(site: Site, element: Element, given: Arguments, loads: Sequence[Load]) -> bool:
    in_space = _in_space(site, element)
    if given.numbers_ahead() == 2:
        of = _rigidities(site, given.whole(), in_space)
    else:
        modulus, shear_modulus = given.numbers(2)
        names = ("P", "T", "My", "Mz", "Vy", "Vz") if in_space else PLANE_RESPONSES
        of = {name: (modulus if name[0] in "PM" else shear_modulus) * given.number() for name in names}
    if lacking := [name for name in (RESPONSES if in_space else PLANE_RESPONSES) if not of.get(name)]:
        raise Untranslatable(f"it does not resist {lacking[0]}")
    member = _member(site, element, given.whole())
    if member.leans or member.has_offsets or loads:
        raise Untranslatable("its P-Δ, its joint offsets and its loads are not translated")
    _add_mass(site, element, member, given, consistent=False)
    flexibilities = (
        np.linalg.inv(of[moment] * _BENDING) + 1 / (of[shear] * member.chord.length**2)
        for moment, shear in [("Mz", "Vy"), ("My", "Vz")][: 1 + in_space]
    )
    blocks = [of["P"], *map(np.linalg.inv, flexibilities), *[of.get("T")] * in_space]
    return _add_elastic(site, element, member, linalg.block_diag(*blocks), loads)


def by_displacements(site: Site, element: Element, given: Arguments, loads: Sequence[Load]) -> bool:
    member, stations = _with_sections(site, element, given)
    _add_mass(site, element, member, given)
    for response in RESPONSES[: 4 if member.chord.in_space else 2]:
        if _resisting(stations, response) < len(stations):
            raise Untranslatable(f"one of its sections does not resist {response}")
    if min(station.weight for station in stations) <= 0:
        raise Untranslatable("its integration rule gives a section a weight that is not positive")
    return _add_sections(site, element, member, stations, loads, beam_columns.add_displacement_member)


def by_forces(site: Site, element: Element, given: Arguments, loads: Sequence[Load]) -> bool:
    for of_its_iterations in ("-iter", "-subdivide"):
        given.option(of_its_iterations, count=2)
    member, stations = _with_sections(site, element, given)
    chord = member.chord
    _add_mass(site, element, member, given, consistent=False)
    for response, least in (("P", 1), ("Mz", 2), ("My", 2 * chord.in_space)):
        if _resisting(stations, response) < least:
            raise Untranslatable(f"too few of its sections resist {response}")
    if chord.in_space and not _resisting(stations, "T"):
        stations.append(Station(CrossSection(("T",), np.array([_UNTWISTED * chord.length])), 0.5, 1.0))
    if weightless := [station.section for station in stations if station.weight <= 0]:
        if any(section.nonlinear_part().responses for section in weightless):
            raise Untranslatable(
                "its integration rule gives a nonlinear section a weight that is not positive"
            )
        if force_based.elastic_parts(chord, stations).flexibilities.min(initial=0) < 0:
            raise Untranslatable("its hinges are so long that its elastic part has a negative flexibility")
    return _add_sections(site, element, member, stations, loads, force_based.add_force_member)


def _add_elastic(
    site: Site, element: Element, member: _Member, rigidity: Floats, loads: Sequence[Load]
) -> bool:
    viscosity, chord = site.viscosity(element.rayleigh), member.chord
    moment = beam_columns.add_elastic_member(site.assembly, chord, rigidity / chord.length, viscosity, loads)
    return _finish(site, element, member, moment)


def _with_sections(site: Site, element: Element, given: Arguments) -> tuple[_Member, list[Station]]:
    member, stations = _member(site, element, given.whole()), []
    (rule,) = site.domain.definition("beamIntegration", given.whole())
    for number, (tag, at, weight) in enumerate(zip(*points_of(rule, member.chord.length), strict=True), 1):
        section = site.sections.get(tag, member.chord.in_space)
        name = f"element {element.command.arguments[1]}, section {number}"
        (part,) = site.options("section", name, element.nodes)["parts"]
        stations.append(Station(section, float(at), float(weight), (part._replace(share=float(at)),)))
    return member, stations


def _resisting(stations: Sequence[Station], response: str) -> int:
    return sum(response in station.section.responses for station in stations)


def _add_sections(
    site: Site,
    element: Element,
    member: _Member,
    stations: Sequence[Station],
    loads: Sequence[Load],
    add: Callable[..., Motion],
) -> bool:
    viscosity = site.viscosity(element.rayleigh)
    moment = add(site.assembly, member.chord, stations, site.story(element), viscosity, loads)
    return _finish(site, element, member, moment)


def _finish(site: Site, element: Element, member: _Member, moment: Motion) -> bool:
    site.draw(element)
    if member.leans:
        beam_columns.add_leaning(site.assembly, member.chord, moment, site.viscosity(element.rayleigh))
    return member.leans


def _in_space(site: Site, element: Element) -> bool:
    site.require_rotations(element.nodes)
    return site.domain.node(element.nodes[0]).dimensions == 3


def _member(site: Site, element: Element, transformation: int) -> _Member:
    (command,), in_space = site.domain.definition("geomTransf", transformation), _in_space(site, element)
    kind, count = command.arguments[0], 3 if in_space else 2
    with reading(command, 2) as given:
        if kind not in ("Linear", "PDelta", "LinearWithPDelta", "Corotational"):
            raise Untranslatable("this transformation is not translated")
        offsets = np.zeros((2, 3))
        offsets[:, :count] = np.reshape(
            given.option("-jntOffset", count=2 * count) or [0] * 2 * count, (2, count)
        )
        if kind == "Corotational" and offsets.any():
            raise Untranslatable("its joint offsets are not translated")
        in_xz = given.numbers(3) if in_space else [0, 0, 1]
        given.numbers()  # a plane model may give the vector too
    start, end = np.array([site.domain.node(tag).place for tag in element.nodes]) + offsets
    axes = axes_of(end - start, in_xz)
    if not np.isfinite(axes).all():
        raise Untranslatable("it has no length, or lies along the vector of its transformation")
    ends = (
        site.end(tag).offset(arm) if arm.any() else site.end(tag)
        for tag, arm in zip(element.nodes, offsets, strict=True)
    )
    first, second = (each.along(axes) for each in ends)
    chord = Chord(first, second, float(np.linalg.norm(end - start)), in_space)
    return _Member(chord, axes, kind != "Linear", bool(offsets.any()))


def _heeds_releases(load: Load, in_space: bool) -> bool:
    return isinstance(load, MemberLoad) and (load.at is None or not in_space)


def _released(site: Site, chord: Chord, axis: int, code: int) -> Chord:
    """1 frees the start, 2 the end, and 3 both."""

    def freed(end: End) -> End:
        return end._replace(
            turn=[{site.assembly.new_dof(): 1.0} if i == axis else own for i, own in enumerate(end.turn)]
        )

    return replace(
        chord,
        start=freed(chord.start) if code & 1 else chord.start,
        end=freed(chord.end) if code & 2 else chord.end,
    )


def _add_mass(
    site: Site, element: Element, member: _Member, given: Arguments, *, consistent: bool = True
) -> None:
    chord = member.chord
    mass = chord.length * (given.option("-mass", count=1) or [0.0])[0]
    if given.option("-cMass", count=0) is None or not mass:
        site.add_lumps(element.nodes, mass / 2 * np.eye(2), element.rayleigh)
        return
    if chord.in_space or not consistent:
        raise Untranslatable("its consistent mass is not translated")
    start, end = (site.end(tag).along(member.axes) for tag in element.nodes)
    along, across = member.axes[:2, site.setting.direction - 1]
    lengths = np.array([1, chord.length] * 2)
    site.add_mass([start.shift[0], end.shift[0]], mass / 6 * (1 + np.eye(2)), [along] * 2, element.rayleigh)
    sideways = [start.shift[1], start.turn[2], end.shift[1], end.turn[2]]
    site.add_mass(
        sideways, mass * _CUBIC_MASS * np.outer(lengths, lengths), [across, 0] * 2, element.rayleigh
    )
    site.lumps += [Lump(tag, mass / 2) for tag in element.nodes]
