"""Force-based beam-columns (Neuenhofer and Filippou, 1997).

Their sections are in equilibrium with the end forces q: s = b q. By virtual work, the ends deform by v = Σ w L bᵀ e.
So the sections' deformations e are some that give v, and modes that leave the ends at rest. Those modes are degrees
of freedom, and their equilibrium is s = b q. A member needs no iterations of its own.

All that is elastic along it is one flexibility, in series with the rest. It is rigid in what a section does not resist.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg

from idacluster.buildings.assembly import Assembly, Motion, summed
from idacluster.buildings.elements.beam_columns import Station
from idacluster.buildings.elements.chord import Chord
from idacluster.buildings.elements.cross_section import RESPONSES, rows_of
from idacluster.buildings.elements.member_loads import Load
from idacluster.buildings.elements.viscosity import Viscosity
from idacluster.buildings.matrices import local_null_space
from idacluster.units import Floats

_UNCOUPLED = (slice(0, 1), slice(1, 3), slice(3, 5), slice(5, 6))
"""Of the end forces: the axial one, the moments in each plane, and the torque."""


class Elastic(NamedTuple):
    """The elastic parts of a member, as springs that each deform its ends in one direction."""

    directions: Floats
    """Columns of unit length. The first is the stretch, if any part stretches."""
    flexibilities: Floats
    """Negative weights can make some negative."""
    sag: Floats
    """How the member's loads alone would deform the ends."""


def elastic_parts(chord: Chord, stations: Sequence[Station], loads: Sequence[Load] = ()) -> Elastic:
    count, length = 6 if chord.in_space else 3, chord.length
    flexibility, sag = np.zeros((count, count)), np.zeros(count)
    for section, at, weight, _ in stations:
        linear = section.linear_part()
        rows = rows_of(linear, _force_shapes(at, length), count)
        giving = weight * length * rows.T / linear.elastic
        flexibility += giving @ rows
        sag += giving @ _loaded(Station(linear, at, weight), length, loads)
    values, vectors = zip(
        *(np.linalg.eigh(flexibility[own, own]) for own in _UNCOUPLED[: count // 3 * 2]), strict=True
    )
    kept = np.concatenate([abs(each) > 1e-10 * abs(each).max() for each in values])
    return Elastic(linalg.block_diag(*vectors)[:, kept], np.concatenate(values)[kept], sag)


def add_force_member(
    assembly: Assembly,
    chord: Chord,
    stations: Sequence[Station],
    story: int,
    viscosity: Viscosity,
    loads: Sequence[Load] = (),
    **options: Any,
) -> Motion:
    """Gives its N·L, as a sum of the forces in channels."""
    basic, length, member = chord.deformations(), chord.length, assembly.size
    directions, flexibilities, sag = elastic_parts(chord, stations, loads)
    stretching = sum(station.weight for station in stations if "P" in station.section.responses)
    stations = [station._replace(section=station.section.nonlinear_part()) for station in stations]
    stations = [station for station in stations if station.section.responses]
    statics = [rows_of(section, _force_shapes(at, length), len(basic)) for section, at, *_ in stations]
    compatibility = [
        station.weight * length * rows.T for station, rows in zip(stations, statics, strict=True)
    ]
    shears = [response[0] == "V" for station in stations for response in station.section.responses]
    of_basic, modes = _solved(np.hstack([directions, *compatibility]), len(flexibilities), shears)
    known = [*basic, *({assembly.new_dof(): 1 / length} for _ in modes.T)]
    deformations = (summed(row, known) for row in np.hstack([of_basic, modes]).tolist())

    moment, elastic_span = {}, length
    linear = assembly.channels(own := [next(deformations) for _ in flexibilities])
    viscosity.add_elastic(assembly, linear, np.diag(1 / flexibilities))
    assembly.add_gravity(summed((sag @ directions / flexibilities).tolist(), own), 1.0)
    flexibility = directions * flexibilities @ directions.T
    for station, rows in zip(stations, statics, strict=True):
        section, span = station.section, station.weight * length
        channels = assembly.channels(own := [next(deformations) for _ in rows])
        section.add_to(
            assembly, channels, span, story, viscosity, parts=station.parts, member=member, **options
        )
        assembly.add_gravity(summed(_loaded(station, length, loads).tolist(), own), span)
        if section.responses[0] == "P":
            moment[channels[0]] = 1 / stretching
            elastic_span -= span / stretching
        if viscosity.initial:
            flexibility += span * rows.T @ np.linalg.solve(section.initial_stiffness(), rows)
    if directions[0].any():
        moment[linear[0]] = elastic_span
    if viscosity.initial:  # on the ends alone, or it would hold back the sections that yield
        viscosity.add_initial(assembly, assembly.channels(basic), linalg.inv(flexibility))
    for load in loads:
        load.add_on_supports(assembly, chord)
    return moment


def _solved(compatibility: Floats, elastic: int, shears: Sequence[bool]) -> tuple[Floats, Floats]:
    """Deformations that give each of the ends', and the modes. The first so many columns are elastic.

    If those can follow the ends in every way, each hinge has a mode of its own. Otherwise the sections follow the
    ends, and their modes, which come last, leave the elastic parts at rest: the kernel then solves for forces instead.
    """
    count, total = compatibility.shape
    if elastic == count:
        bound = chain = np.arange(count)
    else:
        preference = np.append(np.full(elastic, 1e-6), np.where(shears, 1e-9, 1))
        bound = np.sort(linalg.qr(compatibility * preference, pivoting=True, mode="r")[1][:count])
        chain = np.union1d(bound, np.arange(elastic, total))
    of_basic = np.zeros((total, count))
    of_basic[bound] = np.linalg.inv(compatibility[:, bound])
    of_basic[abs(of_basic) < 1e-13 * abs(of_basic).max(axis=1, keepdims=True)] = 0
    alone = np.delete(np.eye(total) - of_basic @ compatibility, chain, axis=1)
    alone /= abs(alone).max(axis=0)
    chained = np.eye(total)[:, chain] @ local_null_space(np.ascontiguousarray(compatibility[:, chain]))
    return of_basic, np.hstack([np.where(abs(alone) < 1e-13, 0, alone), chained])


def _loaded(station: Station, length: float, loads: Sequence[Load]) -> Floats:
    """A section's forces from the loads, if the ends were pinned."""
    forces = sum((load.section_forces(station.at, length) for load in loads), np.zeros(len(RESPONSES)))
    return rows_of(station.section, forces[:, None], 1)[:, 0]


def _force_shapes(at: float, length: float) -> Floats:
    shapes = np.zeros((len(RESPONSES), 6))
    shapes[0, 0] = shapes[3, 5] = 1
    shapes[1, 1:3] = shapes[2, 3:5] = at - 1, at
    shapes[4, 1:3] = shapes[5, 3:5] = 1 / length
    return shapes
