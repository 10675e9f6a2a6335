"""Loads along a member."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from idacluster.buildings.assembly import Assembly, summed
from idacluster.buildings.elements.chord import Chord
from idacluster.units import Floats

_GAUSS = tuple(zip(*legendre.leggauss(3), strict=True))


class MemberLoad(NamedTuple):
    """In the member's axes: on each unit of its length, or at one point."""

    x: float = 0.0
    y: float = 0.0
    z: float = 0.0
    at: float | None = None
    """The point, as a share of the length."""

    def add_on_supports(self, assembly: Assembly, chord: Chord) -> None:
        """What the ends would carry if they were pinned, and only the start held lengthwise."""
        total, far = (chord.length, 0.5) if self.at is None else (1.0, self.at)
        assembly.add_gravity(
            summed([self.x, (1 - far) * self.y, (1 - far) * self.z], chord.start.shift), total
        )
        assembly.add_gravity(summed([0, far * self.y, far * self.z], chord.end.shift), total)

    def section_forces(self, at: float, length: float) -> Floats:
        """In a member so supported, in the order of `RESPONSES`."""
        if self.at is None:
            axial, moment, shear = length * (1 - at), length**2 * at * (1 - at) / 2, length * (0.5 - at)
        elif at <= self.at:
            axial, moment, shear = 1.0, length * at * (1 - self.at), 1 - self.at
        else:
            axial, moment, shear = 0.0, length * (1 - at) * self.at, -self.at
        return np.array(
            [self.x * axial, -self.y * moment, self.z * moment, 0, -self.y * shear, self.z * shear]
        )

    def add_on_cubic(self, assembly: Assembly, chord: Chord) -> None:
        """On a member that stretches evenly and bends in a cubic."""
        self.add_on_supports(assembly, chord)
        length, at = chord.length, self.at
        if at is None:
            stretch, start, end = length / 2, length**2 / 12, -(length**2) / 12
        else:
            stretch, start, end = at, length * at * (1 - at) ** 2, -length * at**2 * (1 - at)
        factors = [self.x * stretch, self.y * start, self.y * end, -self.z * start, -self.z * end, 0]
        deformations = chord.deformations()
        assembly.add_gravity(summed(factors[: len(deformations)], deformations), 1.0)


class PartialLoad(NamedTuple):
    """On a stretch of the member, where it changes linearly from one intensity to another."""

    first: Floats
    """Along x, y and z."""
    last: Floats
    start: float
    """As a share of the length."""
    end: float

    def add_on_supports(self, assembly: Assembly, chord: Chord) -> None:
        for load in self._at_points(self.start, self.end, chord.length):
            load.add_on_supports(assembly, chord)

    def section_forces(self, at: float, length: float) -> Floats:
        cut = min(max(at, self.start), self.end)
        loads = *self._at_points(self.start, cut, length), *self._at_points(cut, self.end, length)
        return np.sum([load.section_forces(at, length) for load in loads], axis=0)

    def add_on_cubic(self, assembly: Assembly, chord: Chord) -> None:
        for load in self._at_points(self.start, self.end, chord.length):
            load.add_on_cubic(assembly, chord)

    def _at_points(self, start: float, end: float, length: float) -> Iterator[MemberLoad]:
        """Gauss's three. They do exactly what this part of the load does, to whatever is cubic along it."""
        for place, weight in _GAUSS:
            at = start + (end - start) * (place + 1) / 2
            intensity = self.first + (self.last - self.first) * (at - self.start) / (self.end - self.start)
            x, y, z = intensity * length * (end - start) * weight / 2
            yield MemberLoad(x, y, z, at)


Load = MemberLoad | PartialLoad
