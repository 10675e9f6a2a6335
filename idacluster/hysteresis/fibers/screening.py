"""Fibers that are visited only when they leave the straight line that they are on, as most concrete seldom does.

Each section keeps the sums of its fibers' lines, and takes its forces and tangents from those. A pass screens all
fibers against the ends of their lines, in single precision and with a margin for that. Those that have strayed, from
whatever section and lane, are packed into full vectors, go through their rule, and mend their section's sums.

Each fiber has a record for each lane. It takes over its last trial when it is next visited in a later step: that trial
was either on a line, and left the state as it was, or was the step's last. The kept rows are read and written only when
a lane hands over.
"""

import functools
from typing import Any, NamedTuple

import numpy as np

from idacluster.hysteresis.compiled import DEFORMATION, FORCE, LAST_DEFORMATION, SPRING_ROWS, TANGENT
from idacluster.hysteresis.fibers import layout as at
from idacluster.hysteresis.fibers.layout import CHANNEL_ROWS, COUPLING, strain_of
from idacluster.hysteresis.law import Point, Rule
from idacluster.hysteresis.trials import layout_of, name_of, steps_of
from idacluster.simd import WIDTH, Lanes, jit, maximum, multiply_add, splat, step, where
from idacluster.simd.lanes import lane_bits
from idacluster.simd.memory import Numbers, Rows, numbers_of, opaque, shifted, viewer
from idacluster.simd.one_lane import first_lane, in_lane
from idacluster.simd.packing import AT_ONCE, gather_fields, gather_one, list_bits, prefetch, scatter_fields
from idacluster.simd.singles import SINGLES, fused, less, narrowed, negative_in_any
from idacluster.simd.tuples import choose

_MARGIN = 2.0**-21
"""Of the largest strain in a section: more than single precision can lose of a strain and of its bound."""


class _Head(NamedTuple):
    """The start of a record, after which come its state and its trial state."""

    intercept: Lanes
    slope: Lanes
    last_force: Lanes
    step: Lanes
    """Of its last visit. The last force is that before this step."""


class _Arms(NamedTuple):
    y: Lanes
    z: Lanes


_INTERCEPT, _SLOPE, _LAST_FORCE, _STEP, _HEAD = range(5)
_AXIAL, _MOMENT, _K11, _K12, _K22, _ACROSS, _K31, _K33, _K23, _SUMS = range(10)
_LOWEST, _HIGHEST, _WAY, _BOUNDS = range(4)
_MORE_INTERCEPT, _MORE_SLOPE, _NEW_BOUNDS = range(3)
_RECORD, _LAW, _WEIGHT, _SECTION, _LANE, _PLACES = range(6)
_STAGED = _PLACES + _NEW_BOUNDS + _BOUNDS
_AHEAD = 3 * WIDTH
"""How far ahead in the list of strays their records are fetched."""

_as_singles, _as_floats, _as_words, _as_indices = map(viewer, (SINGLES, "float32", "int64", "uint32"))
_as_bits = viewer(f"uint{WIDTH}")


class _Scratch(NamedTuple):
    records: Numbers
    sums: Rows
    staged: Rows
    """The places of a vector of strays, and what it has found."""
    bounds: Rows
    marks: Rows
    strays: Numbers


@step
def _scratch_rows(record: int, fibers: int, runs: int) -> tuple[int, int, int, int, int, int]:
    """Where each part of `_Scratch` ends."""
    sums = record * fibers + _SUMS * runs
    bounds = sums + _STAGED + (_BOUNDS * fibers + 1) // 2
    marks = bounds + fibers // 64 + 1
    return record * fibers, sums, sums + _STAGED, bounds, marks, marks + (fibers + AT_ONCE + _AHEAD) // 2 + 1


def _record_of(rule: Rule) -> tuple[int, int]:
    """Where its trial state starts, and its length, which is whole cache lines."""
    state = -(-layout_of(rule).fields // 2) * 2
    return _HEAD + state, -(-(_HEAD + 2 * state) // 8) * 8


def scratch_rows(rule: Rule, fibers: int, runs: int) -> int:
    return _scratch_rows(_record_of(rule)[1], fibers, runs)[-1]


class _Group(NamedTuple):
    """Its tables start at its own first run and fiber."""

    fiber_count: int
    run_count: int
    runs: Numbers
    fibers: Numbers
    weights: Numbers
    springs: Rows
    kept: Rows
    control: Rows


@functools.cache
def compiled(rule: Rule, space: bool) -> Any:
    visit, fields, (trial_at, record) = _visit_of(rule, space), layout_of(rule).fields, _record_of(rule)

    def update(
        entry: Numbers, runs: Numbers, fibers: Numbers, parameters: Numbers, weights: Numbers, singles: Numbers,
        springs: Rows, channels: Rows, state: Rows, scratch_rows: Rows, tracks: Rows, control: Rows, trying: bool,
    ) -> None:  # fmt: skip
        count, run_count = entry[at.FIBER_COUNT], entry[at.LAST_RUN] - entry[at.FIRST_RUN]
        runs = shifted(runs, at.RUN_ENTRY * entry[at.FIRST_RUN])
        fibers = shifted(fibers, at.FIBER_ENTRY * entry[at.FIRST_FIBER])
        group = _Group(
            count, run_count, runs, fibers, weights, springs, shifted(state, entry[at.STATE]), control
        )
        own, ends = shifted(scratch_rows, entry[at.SCRATCH]), _scratch_rows(record, count, run_count)
        scratch = _Scratch(
            numbers_of(own),
            shifted(own, ends[0]),
            shifted(own, ends[1]),
            shifted(own, ends[2]),
            shifted(own, ends[3]),
            _as_indices(shifted(own, ends[4])),
        )
        lanes = lane_bits(control[at.HANDOVER] > 0)
        while lanes:
            if trying:
                _take_over(group, scratch, first_lane(lanes), fields, trial_at, record)
            else:
                _hand_back(group, scratch, first_lane(lanes), fields, trial_at, record, space)
            lanes &= lanes - 1
        if not trying:
            return
        _screen(group, scratch, singles, space)
        strays = scratch.strays
        total = list_bits(_as_words(scratch.marks), (count * WIDTH + 63) // 64, strays)
        for i in range(total, total + _AHEAD + WIDTH if total else 0):
            strays[i] = strays[total - 1]
        for first in range(0, total, WIDTH):
            _stage(group, scratch, shifted(strays, first), record)
            visit(group, scratch, parameters)
            _mend(group, scratch, shifted(strays, first), min(total - first, WIDTH), space)
        _add_up(group, scratch, channels, space)

    update.__qualname__ = f"screened_{name_of(rule)}_{space}"
    return jit.c_function(update, at.SIGNATURE, inlining=(*steps_of(rule), rule.straight))


@step
def _take_over(group: _Group, scratch: _Scratch, lane: int, fields: int, trial_at: int, length: int) -> None:
    """From the kept rows. The fibers are on no line yet."""
    kept, bounds = shifted(numbers_of(group.kept), lane), shifted(_as_floats(scratch.bounds), lane)
    for fiber in range(group.fiber_count):
        record = shifted(scratch.records, (fiber * WIDTH + lane) * length)
        record[_INTERCEPT] = record[_SLOPE] = 0.0
        record[_LAST_FORCE], record[_STEP] = (
            kept[at.KEPT_FORCE * WIDTH],
            in_lane(group.control[at.STEPS], lane),
        )
        for i in range(fields):
            record[_HEAD + i] = record[trial_at + i] = kept[(at.OWN_STATE + i) * WIDTH]
        bounds[_LOWEST * WIDTH], bounds[_HIGHEST * WIDTH] = np.inf, -np.inf
        kept, bounds = shifted(kept, (at.OWN_STATE + fields) * WIDTH), shifted(bounds, _BOUNDS * WIDTH)
    for row in range(_SUMS * group.run_count):
        numbers_of(scratch.sums)[row * WIDTH + lane] = 0.0


@step
def _hand_back(
    group: _Group, scratch: _Scratch, lane: int, fields: int, trial_at: int, length: int, space: bool
) -> None:
    kept, springs = shifted(numbers_of(group.kept), lane), shifted(numbers_of(group.springs), lane)
    for fiber in range(group.fiber_count):
        record, entry = shifted(scratch.records, (fiber * WIDTH + lane) * length), _entry(group, fiber)
        force, state = record[_LAST_FORCE], shifted(record, _HEAD)
        if record[_STEP] != in_lane(group.control[at.STEPS], lane):
            weight = shifted(group.weights, entry[at.WEIGHT])
            section = shifted(springs, entry[at.OWN_CHANNEL] * SPRING_ROWS * WIDTH)
            strain = strain_of(weight, section, LAST_DEFORMATION * WIDTH, SPRING_ROWS * WIDTH, space)
            force, state = multiply_add(record[_SLOPE], strain, record[_INTERCEPT]), shifted(record, trial_at)
        kept[at.KEPT_FORCE * WIDTH] = force
        for i in range(fields):
            kept[(at.OWN_STATE + i) * WIDTH] = state[i]
        kept = shifted(kept, (at.OWN_STATE + fields) * WIDTH)


@step
def _entry(group: _Group, fiber: Any) -> Numbers:
    return shifted(group.fibers, at.FIBER_ENTRY * fiber)


@step
def _screen(group: _Group, scratch: _Scratch, singles: Numbers, space: bool) -> None:
    """Mark each fiber with the lanes in which it has strayed."""
    bounds, marks, fiber = _as_singles(scratch.bounds), _as_bits(scratch.marks), 0
    busy, zero = lane_bits(group.control[at.HANDOVER] >= 0), narrowed(splat(0.0))
    for number in range(group.run_count):
        run = shifted(group.runs, at.RUN_ENTRY * number)
        axial, weight = shifted(group.springs, run[at.CHANNEL] * SPRING_ROWS), run[at.FIRST_WEIGHT]
        bending = shifted(axial, SPRING_ROWS)
        across = shifted(bending, SPRING_ROWS) if space else bending
        strain, largest = axial[DEFORMATION], shifted(group.weights, weight)
        reach = multiply_add(largest[at.LARGEST_Y], abs(bending[DEFORMATION]), abs(strain))
        if space:
            reach = multiply_add(largest[at.LARGEST_Z], abs(across[DEFORMATION]), reach)
        low, high = (
            narrowed(multiply_add(-_MARGIN, reach, strain)),
            narrowed(multiply_add(_MARGIN, reach, strain)),
        )
        curved, twisted = narrowed(bending[DEFORMATION]), narrowed(across[DEFORMATION])
        stretched, curving, twisting = _movement(axial), _movement(bending), _movement(across)
        arms, end = shifted(singles, weight), np.intp(run[at.END])
        while fiber < end:
            y = arms[at.Y]
            least, most, moved = fused(y, curved, low), fused(y, curved, high), fused(y, curving, stretched)
            if space:
                z = arms[at.Z]
                least, most, moved = (
                    fused(z, twisted, least),
                    fused(z, twisted, most),
                    fused(z, twisting, moved),
                )
            rooms = (
                less(least, bounds[_LOWEST]),
                less(bounds[_HIGHEST], most),
                fused(moved, bounds[_WAY], zero),
            )
            marks[fiber] = negative_in_any(rooms) & busy
            arms, bounds, fiber = shifted(arms, at.WEIGHTS), shifted(bounds, _BOUNDS), opaque(fiber + 1)


@step
def _movement(spring: Rows) -> Any:
    return narrowed(spring[DEFORMATION] - spring[LAST_DEFORMATION])


@step
def _stage(group: _Group, scratch: _Scratch, strays: Numbers, length: int) -> None:
    places = _as_words(scratch.staged)
    for i in range(WIDTH):
        stray = np.intp(strays[i])
        entry, lane = _entry(group, stray // WIDTH), stray % WIDTH
        places[_RECORD * WIDTH + i], places[_LANE * WIDTH + i] = stray * length, lane
        places[_LAW * WIDTH + i], places[_WEIGHT * WIDTH + i] = entry[at.LAW], entry[at.WEIGHT]
        places[_SECTION * WIDTH + i] = entry[at.OWN_CHANNEL] * SPRING_ROWS * WIDTH + lane
        for line in range(0, length, 8):
            prefetch(shifted(scratch.records, np.intp(strays[i + _AHEAD]) * length + line))


def _visit_of(rule: Rule, space: bool) -> Any:
    """A step that takes the staged strays through their rule, and gives them new lines."""
    respond, parameter_class, state_class, trial_at = (
        rule.respond,
        rule.parameters,
        rule.state,
        _record_of(rule)[0],
    )
    coast: Any = rule.coast
    straight: Any = rule.straight

    def visit(group: _Group, scratch: _Scratch, parameters: Numbers) -> None:
        places, states = _as_words(scratch.staged), shifted(scratch.records, _HEAD)
        records, lanes = shifted(places, _RECORD * WIDTH), shifted(places, _LANE * WIDTH)
        arms = gather_fields(_Arms, group.weights, shifted(places, _WEIGHT * WIDTH))
        sections = shifted(places, _SECTION * WIDTH)
        strain = _gathered_strain(arms, shifted(group.springs, DEFORMATION), sections, space)
        before = _gathered_strain(arms, shifted(group.springs, LAST_DEFORMATION), sections, space)
        head = gather_fields(_Head, scratch.records, records)
        now = gather_one(numbers_of(shifted(group.control, at.STEPS)), lanes)
        later, trials = head.step != now, shifted(scratch.records, trial_at)
        last = Point(before, where(later, multiply_add(head.slope, before, head.intercept), head.last_force))
        state = choose(
            later, gather_fields(state_class, trials, records), gather_fields(state_class, states, records)
        )
        scatter_fields(states, records, state)

        law = gather_fields(parameter_class, parameters, shifted(places, _LAW * WIDTH))
        turns, (lowest, highest, way) = (
            coast(law, state[0], last, strain)[2],
            straight(law, state[0], last, strain),
        )
        force, tangent, trial = respond(law, state, last, strain)
        scatter_fields(trials, records, trial)

        slope = maximum(tangent, gather_one(numbers_of(shifted(group.control, at.LEAST_TANGENT)), lanes))
        intercept = multiply_add(-slope, strain, force)
        # A NaN would stay in the sums. The section has one anyway, from its own strain.
        finite = abs(intercept) < np.inf
        intercept, slope = where(finite, intercept, 0.0), where(finite, slope, 0.0)
        scatter_fields(scratch.records, records, _Head(intercept, slope, last.force, now))
        found, holds = shifted(scratch.staged, _PLACES), finite & ~turns & (tangent >= 0)
        found[_MORE_INTERCEPT], found[_MORE_SLOPE] = intercept - head.intercept, slope - head.slope
        bounds = _as_singles(shifted(found, _NEW_BOUNDS))
        bounds[_LOWEST], bounds[_HIGHEST] = narrowed(where(holds, lowest, np.inf)), narrowed(highest)
        bounds[_WAY] = narrowed(splat(0.0) + way)

    visit.__qualname__ = f"visit_{name_of(rule)}_{space}"
    return step(visit)


@step
def _gathered_strain(arms: _Arms, rows: Rows, sections: Numbers, space: bool) -> Lanes:
    axial, bending = numbers_of(rows), numbers_of(shifted(rows, SPRING_ROWS))
    strain = multiply_add(arms.y, gather_one(bending, sections), gather_one(axial, sections))
    if space:
        return multiply_add(arms.z, gather_one(numbers_of(shifted(rows, 2 * SPRING_ROWS)), sections), strain)
    return strain


@step
def _mend(group: _Group, scratch: _Scratch, strays: Numbers, count: int, space: bool) -> None:
    """Put the new lines in the sums and the bounds."""
    found, i = shifted(scratch.staged, _PLACES), 0
    while i < count:
        stray = np.intp(strays[i])
        fiber, lane = stray // WIDTH, stray % WIDTH
        weight = shifted(group.weights, _entry(group, fiber)[at.WEIGHT])
        sums = shifted(numbers_of(scratch.sums), _entry(group, fiber)[at.RUN] * _SUMS * WIDTH + lane)
        intercept, slope = (
            numbers_of(found)[_MORE_INTERCEPT * WIDTH + i],
            numbers_of(found)[_MORE_SLOPE * WIDTH + i],
        )
        size, size_y, size_yy = weight[at.SIZE], weight[at.SIZE_Y], weight[at.SIZE_YY]
        _add(sums, _AXIAL, size, intercept)
        _add(sums, _MOMENT, size_y, intercept)
        _add(sums, _K11, size, slope)
        _add(sums, _K12, size_y, slope)
        _add(sums, _K22, size_yy, slope)
        if space:
            _add(sums, _ACROSS, weight[at.SIZE_Z], intercept)
            _add(sums, _K31, weight[at.SIZE_Z], slope)
            _add(sums, _K33, weight[at.SIZE_ZZ], slope)
            _add(sums, _K23, weight[at.SIZE_YZ], slope)
        new = shifted(_as_floats(shifted(found, _NEW_BOUNDS)), i)
        bounds = shifted(_as_floats(scratch.bounds), fiber * _BOUNDS * WIDTH + lane)
        for row in range(_BOUNDS):
            bounds[row * WIDTH] = new[row * WIDTH]
        i = opaque(i + 1)


@step
def _add(sums: Numbers, row: int, weight: float, more: float) -> None:
    sums[row * WIDTH] = multiply_add(weight, more, sums[row * WIDTH])


@step
def _add_up(group: _Group, scratch: _Scratch, channels: Rows, space: bool) -> None:
    for run in range(group.run_count):
        first, sums = group.runs[at.RUN_ENTRY * run + at.CHANNEL], shifted(scratch.sums, _SUMS * run)
        axial, channel = shifted(group.springs, first * SPRING_ROWS), shifted(channels, first * CHANNEL_ROWS)
        bending, k11, k12, k22 = shifted(axial, SPRING_ROWS), sums[_K11], sums[_K12], sums[_K22]
        strain, curvature = axial[DEFORMATION], bending[DEFORMATION]
        force = multiply_add(k12, curvature, multiply_add(k11, strain, sums[_AXIAL]))
        moment = multiply_add(k22, curvature, multiply_add(k12, strain, sums[_MOMENT]))
        if space:
            across, k31, k23, k33 = shifted(bending, SPRING_ROWS), sums[_K31], sums[_K23], sums[_K33]
            other = across[DEFORMATION]
            force, moment = multiply_add(k31, other, force), multiply_add(k23, other, moment)
            across[FORCE] += multiply_add(
                k33, other, multiply_add(k23, curvature, multiply_add(k31, strain, sums[_ACROSS]))
            )
            across[TANGENT] += k33
            channel[CHANNEL_ROWS + COUPLING] += k23
            channel[2 * CHANNEL_ROWS + COUPLING] += k31
        axial[FORCE] += force
        bending[FORCE] += moment
        axial[TANGENT] += k11
        bending[TANGENT] += k22
        channel[COUPLING] += k12
