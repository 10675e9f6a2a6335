"""Any spring, broken for good once it reaches a limit of deformation, as OpenSees's MinMax."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from idacluster.hysteresis.law import Rule, Springs, Stretch
from idacluster.simd import Lanes, Mask, maximum, minimum, splat, step, where
from idacluster.simd.tuples import choose, flatten


class Limits(NamedTuple):
    """The parameters of every fuse begin with these."""

    lowest: Lanes
    highest: Lanes


class State(NamedTuple):
    broken: Lanes


@step
def beyond(limits: Limits, deformation: Lanes) -> Mask:
    return (deformation <= limits.lowest) | (deformation >= limits.highest)


@step
def break_at_limits(
    limits: Limits, state: State, deformation: Lanes, force: Lanes, tangent: Lanes
) -> tuple[Lanes, Lanes, State]:
    broken = (state.broken > 0) | beyond(limits, deformation)
    return where(broken, 0.0, force), where(broken, 0.0, tangent), State(where(broken, 1.0, 0.0))


@step
def stretch(limits: Limits, state: State, deformation: Lanes, whole: Stretch) -> Stretch:
    """`whole` is that of the spring itself. Beyond a limit it carries nothing, but is broken only if it stays there."""
    within = Stretch(
        maximum(whole.lowest, limits.lowest), minimum(whole.highest, limits.highest), whole.way, whole.bend
    )
    mendable, still = state.broken == 0, splat(0.0)
    slack = Stretch(
        where(mendable & (deformation >= limits.highest), limits.highest, -np.inf),
        where(mendable & (deformation <= limits.lowest), limits.lowest, np.inf),
        still,
        still,
    )
    return choose(mendable & ~beyond(limits, deformation), within, slack)


FUSE = Rule(Limits, State, break_at_limits, forgetful=True, stretch=stretch)


def fused(springs: Springs, fuse: Rule, parameters: tuple[ArrayLike, ...]) -> Springs:
    """The springs with this fuse. Their parameters must hold no other's."""
    columns = [np.broadcast_to(column, len(springs)) for column in flatten(parameters)]
    table = np.column_stack([*columns, springs.parameters])
    rule = replace(
        springs.rule,
        fuse=fuse,
        steady=False,
        forgetful=fuse.forgetful and springs.rule.forgetful,
        stretch=fuse.stretch and springs.rule.stretch,
    )
    return replace(springs, rule=rule, parameters=table)


def limited(springs: Springs, lowest: ArrayLike, highest: ArrayLike) -> Springs:
    """The springs, which carry nothing from the time that their deformation is at or beyond either limit."""
    if not springs.rule.fuse:
        return fused(springs, FUSE, Limits(lowest, highest))
    table = springs.parameters.copy()
    table[:, 0], table[:, 1] = np.maximum(table[:, 0], lowest), np.minimum(table[:, 1], highest)
    return replace(springs, parameters=table)
