"""Fibers that are all visited in every pass, unless their run sleeps.

So that its state is fetched only once in a pass, a fiber also takes over its last trial then, in the lanes whose step
ended with that trial. The scratch rows hold the trial states, the tangents of the section at hand, and a note for each
fiber on the lanes whose trial turned a corner.
"""

import functools
from typing import Any, NamedTuple

from idacluster.hysteresis.compiled import DEFORMATION, LAST_DEFORMATION, SPRING_ROWS
from idacluster.hysteresis.fibers import layout as at
from idacluster.hysteresis.fibers.layout import CHANNEL_ROWS, give_across, give_in_plane, strain_of
from idacluster.hysteresis.fibers.sleeping import Run, catch_up, give_elastic, watch
from idacluster.hysteresis.law import Point, Rule
from idacluster.hysteresis.trials import accept_lanes, accept_state, layout_of, name_of, steps_of, trial_of
from idacluster.simd import Lanes, Mask, any_lane, jit, maximum, minimum, multiply_add, splat, step, where
from idacluster.simd.lanes import lane_bits
from idacluster.simd.memory import Numbers, Rows, note, noted, opaque, shifted, spill_aligned


def scratch_rows(rule: Rule, fibers: int) -> int:
    return fibers * (layout_of(rule).fields + 2)


@functools.cache
def compiled(rule: Rule, space: bool, tracked: bool, sleeps: bool) -> Any:
    trial = trial_of(rule)
    (_, fields, coasting), lane_by_lane = layout_of(rule), layout_of(rule).lane_by_lane

    def update(
        entry: Numbers, runs: Numbers, fibers: Numbers, parameters: Numbers, weights: Numbers, singles: Numbers,
        springs: Rows, channels: Rows, state: Rows, scratch: Rows, tracks: Rows, control: Rows, trying: bool,
    ) -> None:  # fmt: skip
        spill_aligned()
        kept, new = shifted(state, entry[at.STATE]), shifted(scratch, entry[at.SCRATCH])
        tangents = shifted(new, entry[at.FIBER_COUNT] * fields)
        notes = shifted(tangents, entry[at.FIBER_COUNT])
        laws = shifted(fibers, at.FIBER_ENTRY * entry[at.FIRST_FIBER] + at.LAW)
        track, ended, end, stride = (
            shifted(tracks, entry[at.TRACKS]),
            control[at.ACCEPTED] > 0,
            0,
            at.OWN_STATE + fields,
        )
        for number in range(entry[at.FIRST_RUN], entry[at.LAST_RUN]):
            run = shifted(runs, at.RUN_ENTRY * number)
            spring, first, end = shifted(springs, run[at.CHANNEL] * SPRING_ROWS), end, run[at.END]
            channel, forces = shifted(channels, run[at.CHANNEL] * CHANNEL_ROWS), shifted(kept, at.TRIAL_FORCE)
            weight = own_weights = shifted(weights, run[at.FIRST_WEIGHT])
            accepted, awake, adds = ended, ended, run[at.ADDS] != 0
            if sleeps:
                whole = Run(end - first, weight, spring, track, space)
                left, leaving = watch(whole)
                accepted, awake = ended & left, left | (leaving if trying else control[at.HANDOVER] > 0)
                if any_lane(awake & ~left):
                    catch_up(whole, kept, stride, awake & ~left)
                if trying:
                    give_elastic(whole, channel, ~awake, adds)
                if not any_lane(awake):
                    kept, new = shifted(kept, whole.fibers * stride), shifted(new, whole.fibers * fields)
                    track = shifted(track, whole.fibers * at.TRACK_ROWS)
                    continue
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
                kept, new = shifted(kept, stride), shifted(new, fields)
                weight = shifted(weight, at.WEIGHTS)
            if trying:
                given = _Given(end - first, own_weights, forces, stride, tangents, control[at.LEAST_TANGENT])
                sums = _add_up(given, at.SIZE, at.SIZE_Y, (at.SIZE, at.SIZE_Y, at.SIZE_YY))
                axial, moment, k1, k2, k3 = _only(awake, sums) if sleeps else sums
                give_in_plane(spring, channel, (axial, moment), (k1, k2, k3), adds or sleeps)
                if space:
                    sums = _add_up(given, at.SIZE_Z, at.SIZE_Z, (at.SIZE_Z, at.SIZE_YZ, at.SIZE_ZZ))
                    moment, _, k1, k2, k3 = _only(awake, sums) if sleeps else sums
                    give_across(spring, channel, moment, (k1, k2, k3), adds or sleeps)

    update.__qualname__ = f"swept_{name_of(rule)}_{space}_{tracked}_{sleeps}"
    return jit.c_function(update, at.SIGNATURE, inlining=steps_of(rule))


class _Given(NamedTuple):
    """By the fibers of one run. They are summed in loops of their own, since a law leaves no registers for sums."""

    fibers: int
    weights: Numbers
    forces: Rows
    stride: int
    tangents: Rows
    least_tangent: Lanes


_Sums = tuple[Lanes, Lanes, Lanes, Lanes, Lanes]


@step
def _add_up(given: _Given, one: int, other: int, of_tangents: tuple[int, int, int]) -> _Sums:
    """Their forces by two of their weights, and their tangents by three."""
    s1 = s2 = k1 = k2 = k3 = splat(0.0)
    fiber = 0
    while fiber < given.fibers:
        weight, force = shifted(given.weights, at.WEIGHTS * fiber), given.forces[fiber * given.stride]
        s1, s2 = multiply_add(weight[one], force, s1), multiply_add(weight[other], force, s2)
        tangent = maximum(given.tangents[fiber], given.least_tangent)
        k1, k2 = (
            multiply_add(weight[of_tangents[0]], tangent, k1),
            multiply_add(weight[of_tangents[1]], tangent, k2),
        )
        k3, fiber = multiply_add(weight[of_tangents[2]], tangent, k3), opaque(fiber + 1)
    return s1, s2, k1, k2, k3


@step
def _only(lanes: Mask, sums: _Sums) -> _Sums:
    s1, s2, k1, k2, k3 = sums
    return (
        where(lanes, s1, 0.0),
        where(lanes, s2, 0.0),
        where(lanes, k1, 0.0),
        where(lanes, k2, 0.0),
        where(lanes, k3, 0.0),
    )
