"""Beam-columns: elastic, and with sections along them (Neuenhofer and Filippou, 1997).

Each gives its N·L, as a sum of the forces in channels, for `add_leaning`.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg

from idacluster.buildings.assembly import Assembly, Motion, summed
from idacluster.buildings.elements.chord import Chord
from idacluster.buildings.elements.cross_section import RESPONSES, CrossSection
from idacluster.buildings.elements.member_loads import MemberLoad
from idacluster.buildings.elements.viscosity import Viscosity
from idacluster.buildings.matrices import local_null_space
from idacluster.buildings.sketch import Part
from idacluster.units import Floats


class Station(NamedTuple):
    """A section, with its place and the length that it stands for, both as shares of the member's length."""

    section: CrossSection
    at: float
    weight: float
    parts: tuple[Part, ...] = ()


def add_leaning(assembly: Assembly, chord: Chord, moment: Motion, viscosity: Viscosity) -> None:
    """Give a member its own P-Δ."""
    for rotation in chord.rotations():
        assembly.add_leaning(rotation, moment, viscosity=viscosity.of_springs.get("viscosity", 0.0))


def add_elastic_member(
    assembly: Assembly,
    chord: Chord,
    stiffness: Floats,
    viscosity: Viscosity,
    loads: Sequence[MemberLoad] = (),
) -> Motion:
    """`stiffness` is on the chord's deformations."""
    channels = assembly.channels(chord.deformations())
    viscosity.add_elastic(assembly, channels, stiffness)
    viscosity.add_initial(assembly, channels, stiffness)
    for load in loads:
        load.add_on_cubic(assembly, chord)
    return {channels[0]: chord.length}


def add_displacement_member(
    assembly: Assembly,
    chord: Chord,
    stations: Sequence[Station],
    story: int,
    viscosity: Viscosity,
    loads: Sequence[MemberLoad] = (),
    **options: Any,
) -> Motion:
    """Its strain is constant and its curvature linear. Sections do not shear."""
    basic, moment = chord.deformations(), {}
    for section, at, weight, parts in stations:
        shapes = np.zeros((len(RESPONSES), 6))
        shapes[0, 0] = shapes[3, 5] = 1
        shapes[1, 1:3] = shapes[2, 3:5] = 6 * at - 4, 6 * at - 2
        rows = _rows_of(section, shapes / chord.length, len(basic))
        channels = assembly.channels([summed(row, basic) for row in rows.tolist()])
        section.add_to(assembly, channels, weight * chord.length, story, viscosity, parts=parts, **options)
        viscosity.add_initial(assembly, channels, weight * chord.length * section.initial_stiffness())
        moment[channels[0]] = 1.0
    for load in loads:
        load.add_on_cubic(assembly, chord)
    return moment


def add_force_member(
    assembly: Assembly,
    chord: Chord,
    stations: Sequence[Station],
    story: int,
    viscosity: Viscosity,
    loads: Sequence[MemberLoad] = (),
    **options: Any,
) -> Motion:
    """Its sections are in equilibrium with its end forces q: s = b q. By virtual work, v = Σ w L bᵀ e.

    So the sections' deformations e are some that give v, and modes that leave the ends at rest. Those modes are degrees
    of freedom, and their equilibrium is s = b q. The member needs no iterations of its own.
    """
    basic, length = chord.deformations(), chord.length
    statics = [
        _rows_of(station.section, _force_shapes(station.at, length), len(basic)) for station in stations
    ]
    lengths = [station.weight * length for station in stations]
    compatibility = np.hstack([share * rows.T for share, rows in zip(lengths, statics, strict=True)])
    bends = [response[0] != "V" for station in stations for response in station.section.responses]
    bound = np.sort(
        linalg.qr(compatibility * np.where(bends, 1, 1e-9), pivoting=True, mode="r")[1][: len(basic)]
    )
    of_basic = np.zeros((len(bends), len(basic)))
    of_basic[bound] = np.linalg.inv(compatibility[:, bound])
    of_basic[abs(of_basic) < 1e-13 * abs(of_basic).max(axis=1, keepdims=True)] = 0
    modes, member = local_null_space(compatibility), assembly.size
    known = [*basic, *({assembly.new_dof(): 1 / length} for _ in modes.T)]
    deformations = [summed(row, known) for row in np.hstack([of_basic, modes]).tolist()]

    moment, flexibility = {}, np.zeros((len(basic),) * 2)
    for (section, at, _, parts), share, rows in zip(stations, lengths, statics, strict=True):
        own, deformations = deformations[: len(rows)], deformations[len(rows) :]
        channels = assembly.channels(own)
        section.add_to(assembly, channels, share, story, viscosity, parts=parts, member=member, **options)
        moment[channels[0]] = 1.0
        if viscosity.initial:
            flexibility += share * rows.T @ np.linalg.solve(section.initial_stiffness(), rows)
        for load in loads:
            forces = _rows_of(section, load.section_forces(at, length)[:, None], 1)[:, 0]
            assembly.add_gravity(summed(forces.tolist(), own), share)
    if viscosity.initial:  # on the ends alone, or it would hold back the sections that yield
        viscosity.add_initial(assembly, assembly.channels(basic), linalg.inv(flexibility))
    for load in loads:
        load.add_on_supports(assembly, chord)
    return moment


def lobatto(count: int) -> tuple[Floats, Floats]:
    """Places from 0 to 1 that take in both ends, and weights."""
    polynomial = np.polynomial.Legendre.basis(count - 1)
    places = np.concatenate([[-1], np.sort(polynomial.deriv().roots().real), [1]])
    return (places + 1) / 2, 1 / (count * (count - 1) * polynomial(places) ** 2)


def _force_shapes(at: float, length: float) -> Floats:
    shapes = np.zeros((len(RESPONSES), 6))
    shapes[0, 0] = shapes[3, 5] = 1
    shapes[1, 1:3] = shapes[2, 3:5] = at - 1, at
    shapes[4, 1:3] = shapes[5, 3:5] = 1 / length
    return shapes


def _rows_of(section: CrossSection, shapes: Floats, columns: int) -> Floats:
    return shapes[[RESPONSES.index(response) for response in section.responses], :columns]
