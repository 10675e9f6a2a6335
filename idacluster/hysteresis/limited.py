"""Any spring, broken for good once it reaches a limit of deformation, as OpenSees's MinMax."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from idacluster.hysteresis.law import Rule, Springs
from idacluster.simd import Lanes, Mask, step, where
from idacluster.simd.tuples import flatten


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


FUSE = Rule(Limits, State, break_at_limits)


def fused(springs: Springs, fuse: Rule, parameters: tuple[ArrayLike, ...]) -> Springs:
    """The springs with this fuse. Their parameters must hold no other's."""
    columns = [np.broadcast_to(column, len(springs)) for column in flatten(parameters)]
    table = np.column_stack([*columns, springs.parameters])
    return replace(springs, rule=replace(springs.rule, fuse=fuse, steady=False), parameters=table)


def limited(springs: Springs, lowest: ArrayLike, highest: ArrayLike) -> Springs:
    """The springs, which carry nothing from the time that their deformation is at or beyond either limit."""
    if not springs.rule.fuse:
        return fused(springs, FUSE, Limits(lowest, highest))
    table = springs.parameters.copy()
    table[:, 0], table[:, 1] = np.maximum(table[:, 0], lowest), np.minimum(table[:, 1], highest)
    return replace(springs, parameters=table)
