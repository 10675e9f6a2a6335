"""Rules compiled into functions that update the fibers of sections.

The solver knows a section only by its channels: a strain, and one curvature or two. Here each fiber takes its strain
from them and adds to their forces and tangents. So that its state is fetched only once in a pass, a fiber also takes
over its last trial here, in the lanes whose step ended with that trial.

A group's kept rows are, for each fiber, its force, its trial force and its state. As many other rows hold the trial
states, the tangents of the section at hand, and a note for each fiber on the lanes whose trial turned a corner.
"""

import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numpy.typing import NDArray

from idacluster.hysteresis.compiled import (
    COMPILING,
    DEFORMATION,
    FORCE,
    LAST_DEFORMATION,
    SPRING_ROWS,
    TANGENT,
)
from idacluster.hysteresis.law import Point, Rule, Springs
from idacluster.hysteresis.trials import accept_lanes, accept_state, layout_of, name_of, steps_of, trial_of
from idacluster.simd import Lanes, jit, maximum, minimum, multiply_add, step, where
from idacluster.simd.lanes import LANES, lane_bits
from idacluster.simd.memory import Numbers, Rows, call_address, note, noted, opaque, shifted
from idacluster.units import Floats

(
    MOVED,
    COUPLING,
    USED_COUPLING,
    CHANGE,
    FLEXIBILITY,
    COUPLED_FLEXIBILITY,
    COUPLED_VISCOSITY,
    JOINT_COUPLING,
    CHANNEL_ROWS,
) = range(9)
"""The further rows of a section's channel: how far the last pass took it for good, and its tangent with the next
channel of the section, or for the third with the first. The others are the solver's."""

TWICE_WORK, HIGHEST, LOWEST, TRACK_ROWS = range(4)
"""What is kept of a fiber that can yield."""

_ADDRESS, _FIRST_RUN, _LAST_RUN, _FIRST_FIBER, _STATE, _TANGENTS, _NOTES, _TRACKS, _ENTRY = range(9)
_FORCE, _TRIAL_FORCE, _OWN_STATE = range(3)
_ROWS, _INDICES, _FLOATS = types.CPointer(LANES), types.CPointer(types.int64), types.CPointer(types.float64)
_SIGNATURE = types.void(_INDICES, _INDICES, _INDICES, _FLOATS, _FLOATS, *[_ROWS] * 6, types.boolean)
_WEIGHTS = 8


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
    def rows_each(self) -> int:
        return _OWN_STATE + layout_of(self.springs.rule).fields

    def kept_rows(self, force: Floats, state: Floats) -> Floats:
        """From the fibers' forces, and their state as `Specimens` give it."""
        fields = layout_of(self.springs.rule).fields
        return np.column_stack([force, force, state.reshape(len(force), -1)[:, :fields]]).ravel()


class Fibers(NamedTuple):
    """Groups of fibers as a kernel needs them."""

    groups: int
    table: Numbers
    """An entry for each group."""
    runs: Numbers
    """For the fibers of one group in one section: its first channel, and the fiber after the last."""
    laws: Numbers
    """Where each fiber's parameters start. Most fibers share theirs."""
    parameters: Numbers
    weights: Numbers
    """For each fiber, its arms y and z, and its size times 1, y, y², z, z² and yz."""


@functools.cache
def _compile(rule: Rule, curvatures: int, tracked: bool) -> Any:
    trial, space = trial_of(rule), curvatures == 2
    (_, fields, coasting), lane_by_lane = layout_of(rule), layout_of(rule).lane_by_lane

    def update(
        entry: Numbers, runs: Numbers, laws: Numbers, parameters: Numbers, weights: Numbers,
        springs: Rows, channels: Rows, state: Rows, trial_state: Rows, tracks: Rows, control: Rows, trying: bool,
    ) -> None:  # fmt: skip
        kept, new = shifted(state, entry[_STATE]), shifted(trial_state, entry[_STATE])
        tangents, notes = shifted(trial_state, entry[_TANGENTS]), shifted(trial_state, entry[_NOTES])
        origin = entry[_FIRST_FIBER]
        track, first, accepted = shifted(tracks, entry[_TRACKS]), origin, control[0] > 0
        for run in range(entry[_FIRST_RUN], entry[_LAST_RUN]):
            spring, end = shifted(springs, runs[2 * run] * SPRING_ROWS), runs[2 * run + 1]
            channel, forces = shifted(channels, runs[2 * run] * CHANNEL_ROWS), shifted(kept, _TRIAL_FORCE)
            for fiber in range(first, end):
                weight, old, before = (
                    shifted(weights, _WEIGHTS * fiber),
                    shifted(kept, _OWN_STATE),
                    kept[_FORCE],
                )
                kept[_FORCE] = last_force = where(accepted, kept[_TRIAL_FORCE], before)
                accept_state(old, new, accepted, 0, coasting)
                if lane_by_lane:
                    accept_lanes(
                        old, new, noted(notes, fiber - origin) & lane_bits(accepted), coasting, fields
                    )
                elif coasting < fields and noted(notes, fiber - origin):
                    accept_state(old, new, accepted, coasting, fields)
                last = _strain(weight, spring, LAST_DEFORMATION, SPRING_ROWS, space)
                if tracked:
                    moved = where(accepted, _strain(weight, channel, MOVED, CHANNEL_ROWS, space), 0.0)
                    track[TWICE_WORK] = multiply_add(last_force + before, moved, track[TWICE_WORK])
                    track[HIGHEST] = maximum(last, track[HIGHEST])
                    track[LOWEST] = minimum(last, track[LOWEST])
                    track = shifted(track, TRACK_ROWS)
                if trying:
                    strain = _strain(weight, spring, DEFORMATION, SPRING_ROWS, space)
                    kept[_TRIAL_FORCE], tangents[fiber - first], turned = trial(
                        shifted(parameters, laws[fiber]), old, new, Point(last, last_force), strain
                    )
                    if coasting < fields:
                        note(notes, fiber - origin, turned)
                kept, new = shifted(kept, _OWN_STATE + fields), shifted(new, fields)
            if trying:
                given = _Given(
                    end - first, shifted(weights, _WEIGHTS * first), forces, _OWN_STATE + fields, tangents
                )
                _add_up(given, control[1], spring, channel)
                if space:
                    _add_up_across(given, control[1], spring, channel)
            first = end

    update.__qualname__ = f"fibers_{name_of(rule)}_{curvatures}_{tracked}"
    return jit.c_function(update, _SIGNATURE, inlining=steps_of(rule))


@step
def _strain(weight: Numbers, rows: Rows, row: int, stride: int, space: bool) -> Any:
    strain = multiply_add(weight[0], rows[row + stride], rows[row])
    return multiply_add(weight[1], rows[row + 2 * stride], strain) if space else strain


class _Given(NamedTuple):
    """By the fibers of one run. They are summed in loops of their own, since a law leaves no registers for sums."""

    fibers: int
    weights: Numbers
    forces: Rows
    stride: int
    tangents: Rows


@step
def _add_up(given: _Given, least_tangent: Lanes, spring: Rows, channel: Rows) -> None:
    bending = shifted(spring, SPRING_ROWS)
    axial, moment = spring[FORCE], bending[FORCE]
    k11, k12, k22 = spring[TANGENT], channel[COUPLING], bending[TANGENT]
    fiber = 0
    while fiber < given.fibers:
        weight, force = shifted(given.weights, _WEIGHTS * fiber), given.forces[fiber * given.stride]
        axial, moment = multiply_add(weight[2], force, axial), multiply_add(weight[3], force, moment)
        tangent = maximum(given.tangents[fiber], least_tangent)
        k11, k12 = multiply_add(weight[2], tangent, k11), multiply_add(weight[3], tangent, k12)
        k22, fiber = multiply_add(weight[4], tangent, k22), opaque(fiber + 1)
    spring[FORCE], bending[FORCE] = axial, moment
    spring[TANGENT], channel[COUPLING], bending[TANGENT] = k11, k12, k22


@step
def _add_up_across(given: _Given, least_tangent: Lanes, spring: Rows, channel: Rows) -> None:
    """What a second curvature adds."""
    bending = shifted(spring, 2 * SPRING_ROWS)
    second, third = shifted(channel, CHANNEL_ROWS), shifted(channel, 2 * CHANNEL_ROWS)
    moment, k33, k23, k31 = bending[FORCE], bending[TANGENT], second[COUPLING], third[COUPLING]
    fiber = 0
    while fiber < given.fibers:
        weight = shifted(given.weights, _WEIGHTS * fiber)
        moment = multiply_add(weight[5], given.forces[fiber * given.stride], moment)
        tangent = maximum(given.tangents[fiber], least_tangent)
        k31, k33 = multiply_add(weight[5], tangent, k31), multiply_add(weight[6], tangent, k33)
        k23, fiber = multiply_add(weight[7], tangent, k23), opaque(fiber + 1)
    bending[FORCE], bending[TANGENT], second[COUPLING], third[COUPLING] = moment, k33, k23, k31


def compile_fibers(groups: Sequence[FiberGroup]) -> Fibers:
    """Compile the groups' rules, if this is their first use, and lay the groups out one after the other."""
    table: list[int] = []
    runs: list[int] = []
    laws, parameters, weights = [np.empty(0, np.int64)], [np.empty(0)], [np.empty(0)]
    fiber = state = track = 0
    for group in groups:
        count = len(group.springs)
        with COMPILING:
            address = _compile(group.springs.rule, group.arms.shape[1], group.tracked).address
        ends = np.append(np.flatnonzero(np.diff(group.channel)) + 1, count)
        tangents = state + count * (group.rows_each - _OWN_STATE)
        table += [
            address,
            len(runs) // 2,
            len(runs) // 2 + len(ends),
            fiber,
            state,
            tangents,
            tangents + count,
            track,
        ]
        runs += np.column_stack([group.channel[ends - 1], fiber + ends]).ravel().tolist()
        distinct, which = np.unique(group.springs.parameters, axis=0, return_inverse=True)
        laws.append(sum(map(len, parameters)) + which.ravel() * distinct.shape[1])
        parameters.append(distinct.ravel())
        y, z = group.arms[:, 0], group.arms[:, -1]
        weights.append(
            np.column_stack([y, z, *(group.size * each for each in (1, y, y * y, z, z * z, y * z))]).ravel()
        )
        fiber, state, track = (
            fiber + count,
            state + count * group.rows_each,
            track + count * TRACK_ROWS * group.tracked,
        )
    indices = np.array(table, np.int64), np.array(runs, np.int64)
    return Fibers(
        len(groups), *indices, np.concatenate(laws), np.concatenate(parameters), np.concatenate(weights)
    )


@step
def update_fibers(fibers: Fibers, rows: tuple[Rows, ...], trying: bool) -> None:
    """Take over the last trials, and if `trying`, add to the channels what the fibers give at their trial strains.

    `rows` are the channels' spring rows and their further rows; the fibers' state, trial state and tracks; and two
    rows: 1 in the lanes whose last trial was accepted, and the least tangent that a fiber is to give.
    """
    for group in range(fibers.groups):
        entry = shifted(fibers.table, _ENTRY * group)
        tables = (entry, fibers.runs, fibers.laws, fibers.parameters, fibers.weights)
        call_address(entry[_ADDRESS], tables + rows + (trying,))
