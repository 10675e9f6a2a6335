"""One spring's trial: coasting, turning its corners and breaking, and making the trial state its state."""

import functools
from typing import Any, NamedTuple, get_type_hints

import numpy as np

from idacluster.hysteresis.law import NoState, Point, Rule, Stretch
from idacluster.simd import Lanes, Mask, step, where
from idacluster.simd.lanes import lane_bits
from idacluster.simd.memory import (
    Numbers,
    Rows,
    shifted,
)
from idacluster.simd.one_lane import copy_lane, first_lane, in_lane, load_lane, store_lane, with_lane
from idacluster.simd.tuples import field_count, load_fields, store_fields

_MOST_FIELDS_AT_ONCE = 8


@step
def _never_coast(law: Any, state: NoState, last: Point, deformation: Lanes) -> tuple[Lanes, Lanes, Mask]:
    return deformation, deformation, np.True_


@step
def _never_break(
    law: NoState, state: NoState, deformation: Lanes, force: Lanes, tangent: Lanes
) -> tuple[Lanes, Lanes, NoState]:
    return force, tangent, state


@step
def _never_cut(law: NoState, state: NoState, deformation: Lanes, whole: Stretch) -> Stretch:
    return whole


_NO_FUSE = Rule(NoState, NoState, _never_break, stretch=_never_cut)


def fuse_of(rule: Rule) -> Rule:
    return rule.fuse or _NO_FUSE


def _first_field(rule: Rule) -> Any:
    """The class of the state's."""
    return next(iter(get_type_hints(rule.state).values()))


class Layout(NamedTuple):
    """Of one spring's state."""

    rows: int
    """A rule with a shortcut has one more than its fields, for a note on the lanes whose trial turned a corner."""
    fields: int
    coasting: int
    """The first rows, which may change in any step: all, or only its fuse's and those that glide."""

    @property
    def lane_by_lane(self) -> bool:
        """Whether corners are turned so. A large state would not fit the registers, and lanes seldom turn together."""
        return self.fields - self.coasting > _MOST_FIELDS_AT_ONCE


@functools.cache
def layout_of(rule: Rule) -> Layout:
    of_fuse = field_count(fuse_of(rule).state)
    fields = of_fuse + field_count(rule.state)
    if rule.glide:
        return Layout(fields + 1, fields, of_fuse + field_count(_first_field(rule)))
    return Layout(fields + 1, fields, of_fuse) if rule.coast else Layout(fields, fields, fields)


def steps_of(rule: Rule) -> tuple[Any, ...]:
    return rule.respond, rule.glide or rule.coast or _never_coast, fuse_of(rule).respond


def name_of(rule: Rule) -> str:
    """Numba names symbols after functions, so each rule's must differ."""
    return "_".join(f"{each.__module__}_{each.__name__}" for each in steps_of(rule)).replace(".", "_")


def _shortcut_of(rule: Rule) -> Any:
    """A step that takes all lanes along as if there were no corner, and writes what that changes of their state."""
    shortcut, parameter_class, state_class = steps_of(rule)[1], rule.parameters, rule.state
    coasting_class = _first_field(rule) if rule.coast else NoState

    def coasting(
        law: Numbers, old: Rows, new: Rows, last: Point, deformation: Lanes
    ) -> tuple[Lanes, Lanes, Mask]:
        return shortcut(
            load_fields(parameter_class, law), load_fields(coasting_class, old), last, deformation
        )

    def gliding(
        law: Numbers, old: Rows, new: Rows, last: Point, deformation: Lanes
    ) -> tuple[Lanes, Lanes, Mask]:
        force, tangent, turns, first = shortcut(
            load_fields(parameter_class, law), load_fields(state_class, old), last, deformation
        )
        store_fields(new, first)
        return force, tangent, turns

    chosen = gliding if rule.glide else coasting
    chosen.__qualname__ = f"shortcut_{name_of(rule)}"
    return step(chosen)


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
    shortcut, turn, fuse = _shortcut_of(rule), _turn_of(rule), fuse_of(rule)
    breaks, fuse_class, fuse_state_class = fuse.respond, fuse.parameters, fuse.state
    first_parameter, first_row = field_count(fuse_class), field_count(fuse_state_class)

    def trial(
        parameters: Numbers, old: Rows, new: Rows, last: Point, deformation: Lanes
    ) -> tuple[Lanes, Lanes, int]:
        law, own = shifted(parameters, first_parameter), shifted(old, first_row)
        force, tangent, turns = shortcut(law, own, shifted(new, first_row), last, deformation)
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
