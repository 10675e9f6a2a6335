"""Rules compiled, one by one, into functions that update a run of springs.

The solver calls these by address. So it is compiled once for all laws, and a law only when it is used.
"""

import functools
import threading
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numba import types

from idacluster.hysteresis.law import Point, Rule, Springs, TimedPoint
from idacluster.hysteresis.trials import accept_lanes, accept_state, layout_of, name_of, steps_of, trial_of
from idacluster.simd import Mask, jit, splat, step
from idacluster.simd.lanes import LANES, lane_bits
from idacluster.simd.memory import (
    Numbers,
    Rows,
    call_address,
    note,
    noted,
    rows,
    shifted,
    spill_aligned,
)
from idacluster.simd.references import pointers
from idacluster.simd.tuples import field_count
from idacluster.units import Floats

LAST_DEFORMATION, LAST_FORCE, DEFORMATION, FORCE, TANGENT, SPRING_ROWS = range(6)
"""The rows that each spring has, one after the other. A rule reads the first three and writes the others."""

_ROWS = types.CPointer(LANES)
_SIGNATURE = types.void(types.int64, types.CPointer(types.float64), _ROWS, _ROWS, _ROWS, _ROWS)
_ENTRY = 8
COMPILING = threading.Lock()


@step
def _point(spring: Rows, rate: Rows) -> Point:
    return Point(spring[LAST_DEFORMATION], spring[LAST_FORCE])


@step
def _timed_point(spring: Rows, rate: Rows) -> TimedPoint:
    return TimedPoint(spring[LAST_DEFORMATION], spring[LAST_FORCE], rate[0])


class _Update:
    """The function that updates a run of springs of one rule: in Python, for unrolling, and compiled."""

    def __init__(self, rule: Rule) -> None:
        trial, state_count, can_coast = trial_of(rule), layout_of(rule).rows, bool(rule.coast or rule.glide)
        parameter_count = sum(field_count(each.parameters) for each in (rule.fuse, rule) if each)
        last_point: Any = _timed_point if rule.timed else _point

        def update(
            count: int, parameters: Numbers, springs: Rows, state: Rows, trial_state: Rows, rate: Rows
        ) -> None:
            spill_aligned()
            for i in range(count):
                spring = shifted(springs, i * SPRING_ROWS)
                spring[FORCE], spring[TANGENT], turned = trial(
                    shifted(parameters, i * parameter_count),
                    shifted(state, i * state_count),
                    shifted(trial_state, i * state_count),
                    last_point(spring, rate),
                    spring[DEFORMATION],
                )
                if can_coast:
                    note(shifted(trial_state, (i + 1) * state_count - 1), 0, turned)

        update.__qualname__ = name_of(rule)
        self._update = update
        self.compiled = jit.c_function(update, _SIGNATURE, inlining=steps_of(rule))

    def __call__(self, *arguments: Any) -> None:
        self._update(*arguments)

    def __repr__(self) -> str:
        return self._update.__qualname__


_update_of = functools.cache(_Update)


def state_rows(groups: Sequence[Springs]) -> int:
    return sum(len(group) * layout_of(group.rule).rows for group in groups)


class Laws(NamedTuple):
    """Groups of springs as a kernel needs them."""

    groups: int
    table: Numbers
    """For each group: its function's address, its count, its first parameter, spring row and state row, and its
    `Layout`."""
    parameters: Numbers
    state_rows: int


def compile_laws(groups: Sequence[Springs]) -> Laws:
    """Compile the groups' rules, if this is their first use, and lay the groups out one after the other."""
    table: list[int] = []
    parameter = spring_row = state_row = 0
    for group in groups:
        with COMPILING:
            address = _update_of(group.rule).compiled.address
        table += [address, len(group), parameter, spring_row, state_row]
        table += layout_of(group.rule)
        parameter += group.parameters.size
        spring_row += len(group) * SPRING_ROWS
        state_row += state_rows([group])
    parameters = np.concatenate([np.empty(0), *(group.parameters.ravel() for group in groups)])
    return Laws(len(groups), np.array(table, np.int64), parameters, state_row)


def in_python(laws: Laws, groups: Sequence[Springs]) -> Laws:
    """The same with Python's functions in place of the addresses, so that unrolled code has the rules inlined."""
    table = laws.table.tolist()
    table[::_ENTRY] = [_update_of(group.rule) for group in groups]
    return laws._replace(table=table)


@step
def update_springs(laws: Laws, springs: Rows, state: Rows, trial_state: Rows, rate: Rows) -> None:
    """Give every spring its force, tangent and trial state at its trial deformation."""
    for group in range(laws.groups):
        entry = shifted(laws.table, _ENTRY * group)
        arguments = (
            entry[1],
            shifted(laws.parameters, entry[2]),
            shifted(springs, entry[3]),
            shifted(state, entry[4]),
            shifted(trial_state, entry[4]),
            rate,
        )
        call_address(entry[0], arguments)


@step
def commit_states(laws: Laws, state: Rows, trial_state: Rows, accepted: Mask) -> None:
    """Make the trial state the state, in the accepted lanes."""
    lanes = lane_bits(accepted)
    for group in range(laws.groups):
        entry = shifted(laws.table, _ENTRY * group)
        each, fields, coasting = entry[5], entry[6], entry[7]
        for i in range(entry[1] if each else 0):
            old, new = shifted(state, entry[4] + i * each), shifted(trial_state, entry[4] + i * each)
            accept_state(old, new, accepted, 0, coasting)
            if coasting < fields:
                accept_lanes(old, new, noted(shifted(new, fields), 0) & lanes, coasting, fields)


@jit.kernel
def _commit(laws: Laws, state: Rows, trial_state: Rows) -> None:
    commit_states(pointers(laws), pointers(state), pointers(trial_state), splat(0.0) == 0)


@jit.kernel
def _try(laws: Laws, springs: Rows, state: Rows, trial_state: Rows, rate: Rows) -> None:
    update_springs(pointers(laws), pointers(springs), pointers(state), pointers(trial_state), pointers(rate))


class Specimens:
    """Springs moved step by step from Python, as static analyses and cyclic tests do. One lane is used."""

    def __init__(self, groups: Sequence[Springs], dt: float = np.inf) -> None:
        """`dt` is the time that each step takes."""
        self._laws = compile_laws(groups)
        self._rate = rows(1)
        self._rate[:] = 2 / dt
        self._springs = rows(SPRING_ROWS * sum(map(len, groups)))
        self._state, self._trial_state = rows(self._laws.state_rows), rows(self._laws.state_rows)

    @property
    def state(self) -> Floats:
        """The committed state of all springs, row after row."""
        return self._state[:, 0].copy()

    def trial(self, deformation: Floats) -> tuple[Floats, Floats]:
        """Forces and tangents at these deformations, reached straight from the last committed ones."""
        self._springs[DEFORMATION::SPRING_ROWS] = deformation[:, None]
        _try(self._laws, self._springs, self._state, self._trial_state, self._rate)
        return self._springs[FORCE::SPRING_ROWS, 0].copy(), self._springs[TANGENT::SPRING_ROWS, 0].copy()

    def commit(self) -> None:
        """Accept the last trial."""
        self._springs[LAST_DEFORMATION::SPRING_ROWS] = self._springs[DEFORMATION::SPRING_ROWS]
        self._springs[LAST_FORCE::SPRING_ROWS] = self._springs[FORCE::SPRING_ROWS]
        _commit(self._laws, self._state, self._trial_state)
