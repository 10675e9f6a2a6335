"""Beam-columns: elastic, and with sections that follow a cubic.

Each gives its N·L, as a sum of the forces in channels, for `add_leaning`.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from idacluster.buildings.assembly import Assembly, Motion, summed
from idacluster.buildings.elements.chord import Chord
from idacluster.buildings.elements.cross_section import RESPONSES, CrossSection, rows_of
from idacluster.buildings.elements.member_loads import Load
from idacluster.buildings.elements.viscosity import Viscosity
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
    loads: Sequence[Load] = (),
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
    loads: Sequence[Load] = (),
    **options: Any,
) -> Motion:
    """Its strain is constant and its curvature linear. Sections do not shear."""
    basic, moment = chord.deformations(), {}
    for section, at, weight, parts in stations:
        shapes = np.zeros((len(RESPONSES), 6))
        shapes[0, 0] = shapes[3, 5] = 1
        shapes[1, 1:3] = shapes[2, 3:5] = 6 * at - 4, 6 * at - 2
        rows = rows_of(section, shapes / chord.length, len(basic))
        channels = assembly.channels([summed(row, basic) for row in rows.tolist()])
        section.add_to(assembly, channels, weight * chord.length, story, viscosity, parts=parts, **options)
        viscosity.add_initial(assembly, channels, weight * chord.length * section.initial_stiffness())
        moment[channels[0]] = 1.0
    for load in loads:
        load.add_on_cubic(assembly, chord)
    return moment


def lobatto(count: int) -> tuple[Floats, Floats]:
    """Places from 0 to 1 that take in both ends, and weights."""
    polynomial = np.polynomial.Legendre.basis(count - 1)
    places = np.concatenate([[-1], np.sort(polynomial.deriv().roots().real), [1]])
    return (places + 1) / 2, 1 / (count * (count - 1) * polynomial(places) ** 2)
