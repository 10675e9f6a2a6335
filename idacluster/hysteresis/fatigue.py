"""Any spring, broken by low-cycle fatigue as in Uriz (2005) and OpenSees's Fatigue.

A cycle of the range Δ does the damage (Δ/ε₀)^(−1/m), by Coffin and Manson, and damage adds up by Miner's rule. Cycles
are counted by a rainflow that keeps three turning points. In tension, the spring also breaks if the damage would be
complete were it to turn now. It carries nothing from the step after.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from idacluster.hysteresis.law import Rule, Springs
from idacluster.hysteresis.limited import Limits, beyond, fused
from idacluster.simd import Lanes, Mask, any_lane, sign, step, where
from idacluster.simd.powers import power


class Parameters(NamedTuple):
    at_once: Limits
    after_the_step: Limits
    per_range: Lanes
    exponent: Lanes
    capacity: Lanes


class Turns(NamedTuple):
    """The turning points that are not yet counted, oldest first. The end of the first step is one."""

    known: Lanes
    first: Lanes
    second: Lanes
    third: Lanes


class State(NamedTuple):
    broken: Lanes
    damage: Lanes
    deformation: Lanes
    direction: Lanes
    turns: Turns


@step
def _damage(law: Parameters, span: Lanes) -> Lanes:
    return power(abs(span) * law.per_range, law.exponent)


@step
def _count(law: Parameters, turns: Turns, turning: Mask, peak: Lanes) -> tuple[Lanes, Turns]:
    """The damage of what a new turning point closes, and the points that are left."""
    known, first, second, third = turns
    half = turning & (known == 2) & (abs(peak - second) >= abs(second - first))
    whole = turning & (known == 3)
    inner = abs(peak - third) < abs(third - second)
    damage = _damage(law, where(half, second - first, third - where(inner, peak, second)))
    left = Turns(
        where(whole, 2.0, where(turning & ~half, known + 1, known)),
        where(half, second, first),
        where(half | (whole & ~inner) | (turning & (known == 1)), peak, second),
        where(turning, peak, third),
    )
    return where(half, 0.5 * damage, where(whole, damage, 0.0)), left


@step
def _pending(turns: Turns, deformation: Lanes) -> tuple[Lanes, Lanes]:
    """What is not yet counted, if the spring turned at this deformation: the range of half a cycle, and that of one
    fewer halves than points are known."""
    known, first, second, third = turns
    passed = (known == 1) | ((known == 3) & (abs(deformation - first) >= abs(second - first)))
    outer = where(passed, deformation, second) - first
    return outer, where(known == 2, deformation - second, third - where(passed, second, deformation))


@step
def _may_be_spent(law: Parameters, damage: Lanes, outer: Lanes, inner: Lanes) -> Mask:
    """This spares most steps two powers. A range below ε₀ does no more damage than its share of that, if m ≥ −1."""
    return (damage + 2 * (abs(outer) + abs(inner)) * law.per_range > law.capacity) | (law.exponent < 1)


@step
def break_by_fatigue(
    law: Parameters, state: State, deformation: Lanes, force: Lanes, tangent: Lanes
) -> tuple[Lanes, Lanes, State]:
    started, turns, damage = state.turns.known > 0, state.turns, state.damage
    turns = Turns(
        where(started, turns.known, 1.0), where(started, turns.first, deformation), turns.second, turns.third
    )
    moves = started & (deformation != state.deformation)
    direction = where(moves, sign(deformation - state.deformation), state.direction)
    turning = direction * state.direction < 0
    if any_lane(turning):
        counted, turns = _count(law, turns, turning, state.deformation)
        damage = damage + counted
    broken, pulled = (state.broken > 0) | beyond(law.at_once, deformation), force > 0
    breaks = broken | beyond(law.after_the_step, deformation) | (damage >= law.capacity)
    outer, inner = _pending(turns, deformation)
    if any_lane(pulled & ~breaks & _may_be_spent(law, damage, outer, inner)):
        pending = 0.5 * (_damage(law, outer) + (turns.known - 1) * _damage(law, inner))
        breaks |= pulled & (damage + pending > law.capacity)
    new_state = State(where(breaks, 1.0, 0.0), damage, deformation, direction, turns)
    return where(broken, 0.0, force), where(broken, 0.0, tangent), new_state


FUSE = Rule(Parameters, State, break_by_fatigue)


def fatigued(
    springs: Springs, one_cycle: ArrayLike, slope: ArrayLike, capacity: ArrayLike, limits: Limits
) -> Springs:
    """`one_cycle` is ε₀, the range that one cycle breaks, and `slope` is m. The springs may already be `limited`."""
    at_once = Limits(-np.inf, np.inf)
    if springs.rule.fuse:
        at_once = Limits(*springs.parameters[:, :2].T)
        springs = replace(springs, parameters=springs.parameters[:, 2:])
    return fused(
        springs, FUSE, Parameters(at_once, limits, np.divide(1, one_cycle), np.divide(-1, slope), capacity)
    )
