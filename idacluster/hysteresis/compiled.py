"""Rules compiled, one by one, into functions that update a run of springs.

The solver calls these by address. So it is compiled once for all laws, and a law only when it is used.
"""

import functools
import threading
from collections.abc import Sequence
from typing import Any, NamedTuple, get_type_hints

import numpy as np
from numba import types

from idacluster.hysteresis.law import NoState, Point, Rule, Springs, TimedPoint
from idacluster.simd import Lanes, Mask, jit, splat, step, where
from idacluster.simd.lanes import LANES, lane_bits
from idacluster.simd.memory import (
    Numbers,
    Rows,
    call_address,
    note,
    noted,
    rows,
    shifted,
)
from idacluster.simd.one_lane import copy_lane, first_lane, in_lane, load_lane, store_lane, with_lane
from idacluster.simd.references import pointers
from idacluster.simd.tuples import field_count, load_fields, store_fields
from idacluster.units import Floats

LAST_DEFORMATION, LAST_FORCE, DEFORMATION, FORCE, TANGENT, SPRING_ROWS = range(6)
"""The rows that each spring has, one after the other. A rule reads the first three and writes the others."""

_ROWS = types.CPointer(LANES)
_SIGNATURE = types.void(types.int64, types.CPointer(types.float64), _ROWS, _ROWS, _ROWS, _ROWS)
_ENTRY = 8
_MOST_FIELDS_AT_ONCE = 8
COMPILING = threading.Lock()


@step
def _never_coast(law: Any, state: NoState, last: Point, deformation: Lanes) -> tuple[Lanes, Lanes, Mask]:
    return deformation, deformation, np.True_


@step
def _never_break(
    law: NoState, state: NoState, deformation: Lanes, force: Lanes, tangent: Lanes
) -> tuple[Lanes, Lanes, NoState]:
    return force, tangent, state


_NO_FUSE = Rule(NoState, NoState, _never_break)


@step
def _point(spring: Rows, rate: Rows) -> Point:
    return Point(spring[LAST_DEFORMATION], spring[LAST_FORCE])


@step
def _timed_point(spring: Rows, rate: Rows) -> TimedPoint:
    return TimedPoint(spring[LAST_DEFORMATION], spring[LAST_FORCE], rate[0])


def _coasting_class(rule: Rule) -> Any:
    """The part of the state that is read between corners."""
    return next(iter(get_type_hints(rule.state).values())) if rule.coast else NoState


class Layout(NamedTuple):
    """Of one spring's state."""

    rows: int
    """A rule that can coast has one more than its fields, for a note on the lanes whose trial turned a corner."""
    fields: int
    coasting: int
    """The first rows, which may change in any step: all, or only its fuse's if the rule can coast."""

    @property
    def lane_by_lane(self) -> bool:
        """Whether corners are turned so. A large state would not fit the registers, and lanes seldom turn together."""
        return self.fields - self.coasting > _MOST_FIELDS_AT_ONCE


@functools.cache
def layout_of(rule: Rule) -> Layout:
    of_fuse = field_count((rule.fuse or _NO_FUSE).state)
    fields = of_fuse + field_count(rule.state)
    return Layout(fields + 1, fields, of_fuse) if rule.coast else Layout(fields, fields, fields)


def steps_of(rule: Rule) -> tuple[Any, ...]:
    return rule.respond, rule.coast or _never_coast, (rule.fuse or _NO_FUSE).respond


def name_of(rule: Rule) -> str:
    """Numba names symbols after functions, so each rule's must differ."""
    return "_".join(f"{each.__module__}_{each.__name__}" for each in steps_of(rule)).replace(".", "_")


def _turn_of(rule: Rule) -> Any:
    """A step that takes the lanes that are `turning` around their corners, and writes their state."""
    respond, parameter_class, state_class = rule.respond, rule.parameters, rule.state

    def at_once(
        law: Numbers, old: Rows, new: Rows, last: Point, deformation: Lanes, coasted: Any, turning: int
    ) -> tuple[Lanes, Lanes]:
        force, tangent, state = respond(
            load_fields(parameter_class, law), load_fields(state_class, old), last, deformation
        )
        store_fields(new, state)
        return force, tangent

    def lane_by_lane(
        law: Numbers, old: Rows, new: Rows, last: Point, deformation: Lanes, coasted: Any, turning: int
    ) -> tuple[Lanes, Lanes]:
        forces, tangents = coasted
        while turning:
            lane, turning = first_lane(turning), turning & (turning - 1)
            force, tangent, state = respond(
                load_lane(parameter_class, law, lane),
                load_lane(state_class, old, lane),
                Point(in_lane(last.deformation, lane), in_lane(last.force, lane)),
                in_lane(deformation, lane),
            )
            store_lane(new, lane, state)
            forces, tangents = with_lane(forces, lane, force), with_lane(tangents, lane, tangent)
        return forces, tangents

    turn = lane_by_lane if layout_of(rule).lane_by_lane else at_once
    turn.__qualname__ = f"turn_{name_of(rule)}"
    return step(turn)


@functools.cache
def trial_of(rule: Rule) -> Any:
    """A step that gives one spring's force and tangent, and the `lane_bits` of the lanes that turned a corner.

    It writes the trial state: in the other lanes, only the rows that may change in any step.
    """
    (_, coast, breaks), turn, fuse = steps_of(rule), _turn_of(rule), rule.fuse or _NO_FUSE
    parameter_class, coasting_class = rule.parameters, _coasting_class(rule)
    fuse_class, fuse_state_class = fuse.parameters, fuse.state
    first_parameter, first_row = field_count(fuse_class), field_count(fuse_state_class)

    def trial(
        parameters: Numbers, old: Rows, new: Rows, last: Point, deformation: Lanes
    ) -> tuple[Lanes, Lanes, int]:
        law, own = shifted(parameters, first_parameter), shifted(old, first_row)
        force, tangent, turns = coast(
            load_fields(parameter_class, law), load_fields(coasting_class, own), last, deformation
        )
        turned = lane_bits(turns)
        if turned:
            force, tangent = turn(
                law, own, shifted(new, first_row), last, deformation, (force, tangent), turned
            )
        force, tangent, fuse_state = breaks(
            load_fields(fuse_class, parameters),
            load_fields(fuse_state_class, old),
            deformation,
            force,
            tangent,
        )
        store_fields(new, fuse_state)
        return force, tangent, turned

    trial.__qualname__ = f"trial_{name_of(rule)}"
    return step(trial)


@step
def accept_state(old: Rows, new: Rows, accepted: Mask, first: int, end: int) -> None:
    """Make some rows of one spring's trial state its state, in the accepted lanes."""
    for row in range(first, end):
        old[row] = where(accepted, new[row], old[row])


@step
def accept_lanes(old: Rows, new: Rows, lanes: int, first: int, end: int) -> None:
    """The same, by `lane_bits`."""
    while lanes:
        copy_lane(shifted(new, first), shifted(old, first), end - first, first_lane(lanes))
        lanes &= lanes - 1


class _Update:
    """The function that updates a run of springs of one rule: in Python, for unrolling, and compiled."""

    def __init__(self, rule: Rule) -> None:
        trial, state_count, can_coast = trial_of(rule), layout_of(rule).rows, bool(rule.coast)
        parameter_count = field_count((rule.fuse or _NO_FUSE).parameters) + field_count(rule.parameters)
        last_point: Any = _timed_point if rule.timed else _point

        def update(
            count: int, parameters: Numbers, springs: Rows, state: Rows, trial_state: Rows, rate: Rows
        ) -> None:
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
