"""Fibers that are all visited in every pass.

So that its state is fetched only once in a pass, a fiber also takes over its last trial then, in the lanes whose step
ended with that trial. The scratch rows hold the trial states, the tangents of the section at hand, and a note for each
fiber on the lanes whose trial turned a corner.
"""

import functools
from typing import Any, NamedTuple

from idacluster.hysteresis.compiled import DEFORMATION, FORCE, LAST_DEFORMATION, SPRING_ROWS, TANGENT
from idacluster.hysteresis.fibers import layout as at
from idacluster.hysteresis.fibers.layout import CHANNEL_ROWS, COUPLING, strain_of
from idacluster.hysteresis.law import Point, Rule
from idacluster.hysteresis.trials import accept_lanes, accept_state, layout_of, name_of, steps_of, trial_of
from idacluster.simd import Lanes, jit, maximum, minimum, multiply_add, splat, step, where
from idacluster.simd.lanes import lane_bits
from idacluster.simd.memory import Numbers, Rows, note, noted, opaque, shifted


def scratch_rows(rule: Rule, fibers: int) -> int:
    return fibers * (layout_of(rule).fields + 2)


@functools.cache
def compiled(rule: Rule, space: bool, tracked: bool) -> Any:
    trial = trial_of(rule)
    (_, fields, coasting), lane_by_lane = layout_of(rule), layout_of(rule).lane_by_lane

    def update(
        entry: Numbers, runs: Numbers, fibers: Numbers, parameters: Numbers, weights: Numbers, singles: Numbers,
        springs: Rows, channels: Rows, state: Rows, scratch: Rows, tracks: Rows, control: Rows, trying: bool,
    ) -> None:  # fmt: skip
        kept, new = shifted(state, entry[at.STATE]), shifted(scratch, entry[at.SCRATCH])
        tangents = shifted(new, entry[at.FIBER_COUNT] * fields)
        notes = shifted(tangents, entry[at.FIBER_COUNT])
        laws = shifted(fibers, at.FIBER_ENTRY * entry[at.FIRST_FIBER] + at.LAW)
        track, first, accepted = shifted(tracks, entry[at.TRACKS]), 0, control[at.ACCEPTED] > 0
        for number in range(entry[at.FIRST_RUN], entry[at.LAST_RUN]):
            run = shifted(runs, at.RUN_ENTRY * number)
            spring, end = shifted(springs, run[at.CHANNEL] * SPRING_ROWS), run[at.END]
            channel, forces = shifted(channels, run[at.CHANNEL] * CHANNEL_ROWS), shifted(kept, at.TRIAL_FORCE)
            weight = own_weights = shifted(weights, run[at.FIRST_WEIGHT])
            for fiber in range(first, end):
                old, before = shifted(kept, at.OWN_STATE), kept[at.KEPT_FORCE]
                kept[at.KEPT_FORCE] = last_force = where(accepted, kept[at.TRIAL_FORCE], before)
                accept_state(old, new, accepted, 0, coasting)
                if lane_by_lane:
                    accept_lanes(old, new, noted(notes, fiber) & lane_bits(accepted), coasting, fields)
                elif coasting < fields and noted(notes, fiber):
                    accept_state(old, new, accepted, coasting, fields)
                last = strain_of(weight, spring, LAST_DEFORMATION, SPRING_ROWS, space)
                if tracked:
                    moved = where(accepted, strain_of(weight, channel, at.MOVED, CHANNEL_ROWS, space), 0.0)
                    track[at.TWICE_WORK] = multiply_add(last_force + before, moved, track[at.TWICE_WORK])
                    track[at.HIGHEST] = maximum(last, track[at.HIGHEST])
                    track[at.LOWEST] = minimum(last, track[at.LOWEST])
                    track = shifted(track, at.TRACK_ROWS)
                if trying:
                    strain = strain_of(weight, spring, DEFORMATION, SPRING_ROWS, space)
                    law = shifted(parameters, laws[at.FIBER_ENTRY * fiber])
                    kept[at.TRIAL_FORCE], tangents[fiber - first], turned = trial(
                        law, old, new, Point(last, last_force), strain
                    )
                    if coasting < fields:
                        note(notes, fiber, turned)
                kept, new = shifted(kept, at.OWN_STATE + fields), shifted(new, fields)
                weight = shifted(weight, at.WEIGHTS)
            if trying:
                given = _Given(
                    end - first, own_weights, forces, at.OWN_STATE + fields, tangents, run[at.ADDS] != 0
                )
                _add_up(given, control[at.LEAST_TANGENT], spring, channel)
                if space:
                    _add_up_across(given, control[at.LEAST_TANGENT], spring, channel)
            first = end

    update.__qualname__ = f"swept_{name_of(rule)}_{space}_{tracked}"
    return jit.c_function(update, at.SIGNATURE, inlining=steps_of(rule))


class _Given(NamedTuple):
    """By the fibers of one run. They are summed in loops of their own, since a law leaves no registers for sums."""

    fibers: int
    weights: Numbers
    forces: Rows
    stride: int
    tangents: Rows
    adds: bool


@step
def _add_up(given: _Given, least_tangent: Lanes, spring: Rows, channel: Rows) -> None:
    bending = shifted(spring, SPRING_ROWS)
    axial = moment = k11 = k12 = k22 = splat(0.0)
    if given.adds:
        axial, moment = spring[FORCE], bending[FORCE]
        k11, k12, k22 = spring[TANGENT], channel[COUPLING], bending[TANGENT]
    fiber = 0
    while fiber < given.fibers:
        weight, force = shifted(given.weights, at.WEIGHTS * fiber), given.forces[fiber * given.stride]
        axial, moment = (
            multiply_add(weight[at.SIZE], force, axial),
            multiply_add(weight[at.SIZE_Y], force, moment),
        )
        tangent = maximum(given.tangents[fiber], least_tangent)
        k11, k12 = multiply_add(weight[at.SIZE], tangent, k11), multiply_add(weight[at.SIZE_Y], tangent, k12)
        k22, fiber = multiply_add(weight[at.SIZE_YY], tangent, k22), opaque(fiber + 1)
    spring[FORCE], bending[FORCE] = axial, moment
    spring[TANGENT], channel[COUPLING], bending[TANGENT] = k11, k12, k22


@step
def _add_up_across(given: _Given, least_tangent: Lanes, spring: Rows, channel: Rows) -> None:
    """What a second curvature adds."""
    bending = shifted(spring, 2 * SPRING_ROWS)
    second, third = shifted(channel, CHANNEL_ROWS), shifted(channel, 2 * CHANNEL_ROWS)
    moment = k33 = k23 = k31 = splat(0.0)
    if given.adds:
        moment, k33, k23, k31 = bending[FORCE], bending[TANGENT], second[COUPLING], third[COUPLING]
    fiber = 0
    while fiber < given.fibers:
        weight = shifted(given.weights, at.WEIGHTS * fiber)
        moment = multiply_add(weight[at.SIZE_Z], given.forces[fiber * given.stride], moment)
        tangent = maximum(given.tangents[fiber], least_tangent)
        k31, k33 = (
            multiply_add(weight[at.SIZE_Z], tangent, k31),
            multiply_add(weight[at.SIZE_ZZ], tangent, k33),
        )
        k23, fiber = multiply_add(weight[at.SIZE_YZ], tangent, k23), opaque(fiber + 1)
    bending[FORCE], bending[TANGENT], second[COUPLING], third[COUPLING] = moment, k33, k23, k31
