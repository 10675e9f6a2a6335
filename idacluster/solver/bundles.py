"""The springs as the time-history kernel has them: the plain ones, and then the channels of the sections."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from idacluster.hysteresis import Springs
from idacluster.hysteresis.fibers.tables import FiberGroup
from idacluster.solver.springs import SpringTable
from idacluster.units import Floats


class Bundles(NamedTuple):
    plain: int
    """How many come before the sections' channels. They are the first in the `SpringTable` too."""
    plain_groups: tuple[Springs, ...]
    fiber_groups: tuple[FiberGroup, ...]
    deformation: sparse.csr_array
    """Gives their deformations from those of the table's channels."""
    gathering: sparse.csr_array
    """Gives their forces from those of the table's springs."""
    arms: sparse.csr_array
    """Gives the deformations of the table's springs from theirs."""
    size: Floats
    """A channel's is 1, as its fibers' are in its force."""
    partner: NDArray[np.int32]
    """For each channel, the one that its coupling is with; −1 if it has none."""
    section_start: NDArray[np.int32]
    """The first channel of each section, and the end of the last."""
    member: NDArray[np.int64]
    """As in `SpringSet`; −1 for the plain ones."""

    def deformations(self, of_springs: Floats, of_channels: Floats) -> Floats:
        """Theirs, from those of the table's springs and of its channels."""
        return np.append(of_springs[: self.plain], self.deformation[self.plain :] @ of_channels)

    def tangents(self, values: Floats) -> tuple[Floats, Floats]:
        """Their own tangents and the channels' couplings, if the table's springs have these tangents."""
        matrix = sparse.csr_array(self.gathering @ (self.arms * values[:, None]))
        couplings = np.zeros(len(self.partner))
        if len(coupled := np.flatnonzero(self.partner >= 0)):
            couplings[coupled] = matrix[self.plain + coupled, self.partner[coupled]]
        return matrix.diagonal(), couplings


def bundles_of(springs: SpringTable) -> Bundles:
    plain = sum(len(each.springs) for each in springs.sets if not each.is_section)
    first: dict[range, int] = {}
    partner: list[int] = []
    member = [-1] * plain
    for each in springs.sets:
        if each.is_section and each.channels not in first:
            first[each.channels] = len(partner)
            start = plain + len(partner)
            partner += [start + 1, -1] if len(each.channels) == 2 else [start + 1, start + 2, start]
            member += [each.member] * len(each.channels)
    place = {channel: i for i, channel in enumerate(springs.channels.tolist())}
    chosen = [place[channel] for channels in first for channel in channels]
    picking = sparse.eye_array(len(place), format="csr")[chosen]
    arms = sparse.block_diag([sparse.eye_array(plain), springs.arms[plain:] @ picking.T], "csr")
    inner_size = np.append(np.ones(plain), springs.size[plain:])

    sets, groups, fiber_groups = iter(springs.sets), [], []
    for group in springs.groups:
        its = [next(sets)]
        while sum(len(each.springs) for each in its) < len(group):
            its.append(next(sets))
        if not its[0].is_section:
            groups.append(group)
            continue
        fiber_groups.append(
            FiberGroup(
                group,
                np.concatenate([np.asarray(each.arms)[:, 1:] for each in its]),
                np.concatenate([each.size for each in its]),
                np.concatenate([np.full(len(each.springs), first[each.channels]) for each in its]),
            )
        )
    return Bundles(
        plain,
        tuple(groups),
        tuple(fiber_groups),
        sparse.vstack([springs.arms[:plain], picking], format="csr"),
        sparse.csr_array((arms * inner_size[:, None]).T),
        arms,
        np.append(springs.size[:plain], np.ones(len(partner))),
        np.array(partner, np.int32),
        plain + np.array([*first.values(), len(partner)], np.int32),
        np.array(member, np.int64),
    )
