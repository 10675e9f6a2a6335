"""Groups of fibers, laid out for a kernel."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from idacluster.hysteresis.compiled import COMPILING
from idacluster.hysteresis.fibers import screening, sleeping, sweeping
from idacluster.hysteresis.fibers.layout import (
    ADDRESS,
    ADDS,
    CHANNEL,
    ENTRY,
    OWN_STATE,
    STIFFNESS,
    TRACK_ROWS,
    WEIGHTS,
)
from idacluster.hysteresis.law import Springs
from idacluster.hysteresis.trials import layout_of
from idacluster.simd import step
from idacluster.simd.memory import Numbers, Rows, call_address, shifted
from idacluster.units import Floats


class FiberGroup(NamedTuple):
    """Fibers of one rule, section after section."""

    springs: Springs
    arms: Floats
    """Each one's strain for a unit of each curvature."""
    size: Floats
    channel: NDArray[np.int64]
    """The first of its section, among the channels of all sections."""

    @property
    def tracked(self) -> bool:
        return bool(np.isfinite(self.springs.yielding).any())

    @property
    def space(self) -> bool:
        return self.arms.shape[1] == 2

    @property
    def screened(self) -> bool:
        """Tracks need to see every step."""
        return bool(self.springs.rule.stretch) and not self.tracked

    @property
    def sleeps(self) -> bool:
        return self.tracked and self.springs.rule.forgetful

    @property
    def ends(self) -> NDArray[np.int64]:
        """Of its runs."""
        return np.append(np.flatnonzero(np.diff(self.channel)) + 1, len(self.channel))

    @property
    def rows_each(self) -> int:
        return OWN_STATE + layout_of(self.springs.rule).fields

    @property
    def scratch_rows(self) -> int:
        rule, count = self.springs.rule, len(self.size)
        if self.screened:
            return screening.scratch_rows(rule, count, len(self.ends), self.space)
        return sweeping.scratch_rows(rule, count)

    def kept_rows(self, force: Floats, state: Floats) -> Floats:
        """From the fibers' forces, and their state as `Specimens` give it."""
        fields = layout_of(self.springs.rule).fields
        return np.column_stack([force, force, state.reshape(len(force), -1)[:, :fields]]).ravel()

    def compiled(self) -> Any:
        rule, space = self.springs.rule, self.space
        with COMPILING:
            return (
                screening.compiled(rule, space)
                if self.screened
                else sweeping.compiled(rule, space, self.tracked, self.sleeps)
            )


class Fibers(NamedTuple):
    """Groups of fibers as a kernel needs them. See `layout.py` for the entries."""

    groups: int
    table: Numbers
    runs: Numbers
    fibers: Numbers
    parameters: Numbers
    """Most fibers share theirs."""
    weights: Numbers
    """Most runs share theirs."""
    single_weights: Numbers


def compile_fibers(groups: Sequence[FiberGroup], reaches: Sequence[Floats]) -> Fibers:
    """Compile the groups' rules, if this is their first use, and lay the groups out one after the other.

    `reaches` are their `elastic_range` under gravity.
    """
    table: list[int] = []
    runs, fibers, parameters = [np.empty((0, 4))], [np.empty((0, 4))], [np.empty(0)]
    patterns: dict[bytes, int] = {}
    state = scratch = track = weight = 0
    for group, reach in zip(groups, reaches, strict=True):
        count, ends, first_run = len(group.size), group.ends, sum(map(len, runs))
        table += [group.compiled().address, first_run, first_run + len(ends), count, sum(map(len, fibers))]
        table += [state, scratch, track]
        first_weights, lengths = [], np.diff(ends, prepend=0)
        for own in np.split(_weights(group, reach), ends[:-1]):
            first_weights.append(patterns.setdefault(own.tobytes(), weight))
            weight += own.size * (first_weights[-1] == weight)
        runs.append(np.column_stack([group.channel[ends - 1], ends, first_weights, np.ones(len(ends))]))
        distinct, which = np.unique(group.springs.parameters, axis=0, return_inverse=True)
        laws = sum(map(len, parameters)) + which.ravel() * distinct.shape[1]
        parameters.append(distinct.ravel())
        run = np.repeat(np.arange(len(ends)), lengths)
        own_weights = np.array(first_weights)[run] + WEIGHTS * (np.arange(count) - (ends - lengths)[run])
        fibers.append(np.column_stack([laws, own_weights, run, group.channel]))
        state, scratch = state + count * group.rows_each, scratch + group.scratch_rows
        track += count * TRACK_ROWS * group.tracked
    all_runs = np.concatenate(runs).astype(np.int32)
    all_runs[np.unique(all_runs[:, CHANNEL], return_index=True)[1], ADDS] = 0  # the first of each section
    weights = np.frombuffer(b"".join(patterns)).copy()
    return Fibers(
        len(groups),
        np.array(table, np.int64),
        all_runs.ravel(),
        np.concatenate(fibers).astype(np.int32).ravel(),
        np.concatenate(parameters),
        weights,
        weights.astype(np.float32),
    )


def _weights(group: FiberGroup, reach: Floats) -> Floats:
    y, z, lengths = group.arms[:, 0], group.arms[:, -1], np.diff(group.ends, prepend=0)
    largest = (np.repeat(np.maximum.reduceat(abs(arm), group.ends - lengths), lengths) for arm in (y, z))
    products = 1, y, y * y, y**3, z, y * z, z * z, y * y * z, y * z * z, z**3
    asleep = np.zeros((len(y), WEIGHTS - STIFFNESS))
    for start, end in zip(group.ends - lengths, group.ends, strict=True) if group.sleeps else ():
        own = (each[start:end] for each in (group.arms, group.size, group.springs.stiffness, reach.T))
        asleep[start:end] = sleeping.sleeping_weights(*own)
    return np.column_stack([y, z, *(group.size * each for each in products), *largest, asleep])


@step
def update_fibers(fibers: Fibers, rows: tuple[Rows, ...], trying: bool) -> None:
    """If `trying`, give the channels what the fibers give at their trial strains. If not, bring the kept rows up to
    date, at least in the lanes that hand over.

    `rows` are the channels' spring rows and their further rows; the fibers' kept rows, scratch rows and tracks; and the
    control rows.
    """
    for group in range(fibers.groups):
        entry = shifted(fibers.table, ENTRY * group)
        tables = (entry, fibers.runs, fibers.fibers, fibers.parameters, fibers.weights, fibers.single_weights)
        call_address(entry[ADDRESS], tables + rows + (trying,))
