"""Swept fibers that are left alone while their whole run is in its elastic range, as most sections of steel stay.

Only the *outer* fibers of such a run are watched: those at the corners of the hull of their arms, which strain most.
In a lane that sleeps, the section is linear, and its fibers keep the state that they had. When a trial would take one
out of its range, they first catch up with the last step. Whether a lane sleeps depends on that lane alone.
"""

from typing import NamedTuple

import numpy as np

from idacluster.hysteresis.compiled import DEFORMATION, LAST_DEFORMATION, SPRING_ROWS
from idacluster.hysteresis.fibers import layout as at
from idacluster.hysteresis.fibers.layout import give_across, give_in_plane, strain_of
from idacluster.simd import Mask, maximum, minimum, multiply_add, splat, step, where
from idacluster.simd.memory import Numbers, Rows, opaque, shifted
from idacluster.units import Floats


def sleeping_weights(arms: Floats, size: Floats, stiffness: Floats, reach: Floats) -> Floats:
    """Those from `STIFFNESS` on, of one run. `reach` is the `elastic_range`, with a row for each fiber."""
    watched = np.zeros(len(size))
    for each in np.unique(reach, axis=0):
        alike = np.flatnonzero((reach == each).all(axis=1))
        watched[alike[_outer(arms[alike])]] = each.min() or -1
    y, z = arms[:, 0], arms[:, -1]
    sums = np.array([np.ones(len(y)), y, y * y, z, y * z, z * z]) @ (size * stiffness)
    return np.column_stack([stiffness, watched, np.tile(sums, (len(y), 1))])


def _outer(arms: Floats) -> Numbers:
    if arms.shape[1] == 1:
        return np.array([arms.argmin(), arms.argmax()])
    from scipy.spatial import ConvexHull, QhullError

    try:
        return ConvexHull(arms).vertices
    except QhullError:  # they lie on one line
        return np.arange(len(arms))


class Run(NamedTuple):
    fibers: int
    weights: Numbers
    spring: Rows
    """Of its section's first channel."""
    tracks: Rows
    space: bool


@step
def watch(run: Run) -> tuple[Mask, Mask]:
    """Keep the outer fibers' tracks. Gives the lanes that have left the range for good, and those whose trial does."""
    left = leaving = splat(-1.0)
    fiber = 0
    while fiber < run.fibers:
        weight, track = shifted(run.weights, fiber * at.WEIGHTS), shifted(run.tracks, fiber * at.TRACK_ROWS)
        if weight[at.REACH]:
            last = strain_of(weight, run.spring, LAST_DEFORMATION, SPRING_ROWS, run.space)
            track[at.HIGHEST] = highest = maximum(last, track[at.HIGHEST])
            track[at.LOWEST] = lowest = minimum(last, track[at.LOWEST])
            left = maximum(maximum(highest, -lowest) - weight[at.REACH], left)
            trial = strain_of(weight, run.spring, DEFORMATION, SPRING_ROWS, run.space)
            leaving = maximum(abs(trial) - weight[at.REACH], leaving)
        fiber = opaque(fiber + 1)
    return left > 0, leaving > 0


@step
def catch_up(run: Run, kept: Rows, stride: int, lanes: Mask) -> None:
    """The extremes of an inner fiber are those of the passes in which another lane was awake, and are dropped."""
    fiber = 0
    while fiber < run.fibers:
        weight, track = shifted(run.weights, fiber * at.WEIGHTS), shifted(run.tracks, fiber * at.TRACK_ROWS)
        own, stiffness = shifted(kept, fiber * stride), weight[at.STIFFNESS]
        before, last = (
            own[at.KEPT_FORCE],
            strain_of(weight, run.spring, LAST_DEFORMATION, SPRING_ROWS, run.space),
        )
        own[at.KEPT_FORCE] = force = where(lanes, stiffness * last, before)
        track[at.TWICE_WORK] += (force + before) * (force - before) / stiffness
        if not weight[at.REACH]:
            track[at.HIGHEST] = where(lanes, 0.0, track[at.HIGHEST])
            track[at.LOWEST] = where(lanes, 0.0, track[at.LOWEST])
        fiber = opaque(fiber + 1)


@step
def give_elastic(run: Run, channel: Rows, asleep: Mask, adds: bool) -> None:
    """To its section, and nothing in the other lanes."""
    sums, axial, bending = shifted(run.weights, at.ELASTIC_SUMS), run.spring, shifted(run.spring, SPRING_ROWS)
    share = where(asleep, 1.0, 0.0)
    k11, k12, k22 = sums[0] * share, sums[1] * share, sums[2] * share
    force = multiply_add(k12, bending[DEFORMATION], k11 * axial[DEFORMATION])
    moment = multiply_add(k22, bending[DEFORMATION], k12 * axial[DEFORMATION])
    if run.space:
        k31, k23, k33, across = (
            sums[3] * share,
            sums[4] * share,
            sums[5] * share,
            shifted(bending, SPRING_ROWS),
        )
        force, moment = (
            multiply_add(k31, across[DEFORMATION], force),
            multiply_add(k23, across[DEFORMATION], moment),
        )
        other = multiply_add(k23, bending[DEFORMATION], k31 * axial[DEFORMATION])
        give_across(axial, channel, multiply_add(k33, across[DEFORMATION], other), (k31, k23, k33), adds)
    give_in_plane(axial, channel, (force, moment), (k11, k12, k22), adds)
