"""Fibers that are visited only when they leave the `Stretch` that they are on, as concrete seldom does.

Each section takes its forces and tangents from sums of its fibers' polynomials. A pass screens all fibers against the
ends of their stretches, in single precision and with a margin for that. Those that have strayed, from whatever section
and lane, are packed into full vectors, go through their rule, and mend their section's sums.

Each fiber has a record for each lane. Its state lags: a visit first brings it to the last accepted strain, which is on
the old stretch. The kept rows are read and written only when a lane hands over.
"""

import functools
from typing import Any, NamedTuple

import numpy as np

from idacluster.hysteresis.compiled import DEFORMATION, LAST_DEFORMATION, SPRING_ROWS
from idacluster.hysteresis.fibers import layout as at
from idacluster.hysteresis.fibers.layout import CHANNEL_ROWS, strain_of
from idacluster.hysteresis.fibers.sums import add_terms, add_to_section, sum_rows
from idacluster.hysteresis.law import Point, Rule
from idacluster.hysteresis.trials import fuse_of, layout_of, name_of, steps_of
from idacluster.simd import WIDTH, Lanes, jit, maximum, multiply_add, splat, step, where
from idacluster.simd.lanes import lane_bits
from idacluster.simd.memory import Numbers, Rows, numbers_of, opaque, shifted, spill_aligned, viewer
from idacluster.simd.one_lane import first_lane, in_lane
from idacluster.simd.packing import AT_ONCE, gather_fields, gather_one, list_bits, prefetch, scatter_fields
from idacluster.simd.singles import SINGLES, from_bytes, fused, less, narrowed, negative_in_any
from idacluster.simd.tuples import field_count

_MARGIN = 2.0**-21
"""Of the largest strain in a section: more than single precision can lose of a strain and of its bound."""
_NOISE = 1e-13
"""A strain by which a fiber may pass its stretch. In a member that carries nothing, rounding moves all fibers to and
fro across the corner at zero."""
_FALLING = 2
"""The size of the way of a stretch whose tangent is negative."""
_AHEAD = 3 * WIDTH
"""How far ahead in the list of strays their records are fetched."""


class _Head(NamedTuple):
    """The start of a record, after which comes its state."""

    intercept: Lanes
    slope: Lanes
    bend: Lanes
    last_force: Lanes
    step: Lanes
    """Of its last visit. The last force is that before this step."""


class _Arms(NamedTuple):
    y: Lanes
    z: Lanes


_INTERCEPT, _SLOPE, _BEND, _LAST_FORCE, _STEP, _HEAD = range(6)
_LOWEST, _HIGHEST, _BOUNDS = range(3)
_RECORD, _LAW, _WEIGHT, _SECTION, _LANE, _MORE_INTERCEPT, _MORE_SLOPE, _MORE_BEND, _WAY, _ENDS, _STAGED = (
    range(11)
)
"""The rows of a vector of strays: its places, and what a visit finds."""

_as_singles, _as_floats, _as_words, _as_indices = map(viewer, (SINGLES, "float32", "int64", "uint32"))
_as_bytes, _as_bits = viewer("int8"), viewer(f"uint{WIDTH}")


class _Group(NamedTuple):
    """Its tables start at its own first run and fiber. A *pair* of a fiber and a lane is fiber·WIDTH + lane."""

    fiber_count: int
    run_count: int
    runs: Numbers
    fibers: Numbers
    weights: Numbers
    springs: Rows
    control: Rows
    records: Numbers
    """By pair."""
    sums: Rows
    staged: Rows
    bounds: Rows
    """A row for each fiber, with the two ends of its stretches in single precision."""
    ways: Numbers
    """By pair."""
    marks: Numbers
    """For each fiber, the `lane_bits` in which it has strayed."""
    strays: Numbers
    """The same as a list of pairs."""


@step
def _scratch_ends(
    fields: int, fibers: int, runs: int, space: bool
) -> tuple[int, int, int, int, int, int, int]:
    """Of the parts of `_Group` from its records on, in rows."""
    records = (_HEAD + fields) * fibers
    sums = records + sum_rows(space) * runs
    bounds = sums + _STAGED + fibers
    ways = bounds + fibers // 8 + 1
    marks = ways + fibers // 64 + 1
    return records, sums, sums + _STAGED, bounds, ways, marks, marks + (fibers + AT_ONCE + _AHEAD) // 2 + 1


def scratch_rows(rule: Rule, fibers: int, runs: int, space: bool) -> int:
    return _scratch_ends(layout_of(rule).fields, fibers, runs, space)[-1]


@functools.cache
def compiled(rule: Rule, space: bool) -> Any:
    visit, fields = _visit_of(rule, space), layout_of(rule).fields

    def update(
        entry: Numbers, runs: Numbers, fibers: Numbers, parameters: Numbers, weights: Numbers, singles: Numbers,
        springs: Rows, channels: Rows, state: Rows, scratch: Rows, tracks: Rows, control: Rows, trying: bool,
    ) -> None:  # fmt: skip
        spill_aligned()
        count, run_count = entry[at.FIBER_COUNT], entry[at.LAST_RUN] - entry[at.FIRST_RUN]
        own, ends = shifted(scratch, entry[at.SCRATCH]), _scratch_ends(fields, count, run_count, space)
        group = _Group(
            count,
            run_count,
            shifted(runs, at.RUN_ENTRY * entry[at.FIRST_RUN]),
            shifted(fibers, at.FIBER_ENTRY * entry[at.FIRST_FIBER]),
            weights,
            springs,
            control,
            numbers_of(own),
            shifted(own, ends[0]),
            shifted(own, ends[1]),
            shifted(own, ends[2]),
            _as_bytes(shifted(own, ends[3])),
            _as_bits(shifted(own, ends[4])),
            _as_indices(shifted(own, ends[5])),
        )
        lanes, kept = lane_bits(control[at.HANDOVER] > 0), shifted(state, entry[at.STATE])
        while lanes:
            if trying:
                _take_over(group, kept, first_lane(lanes), fields, space)
            else:
                _hand_back(group, kept, first_lane(lanes), fields, space)
            lanes &= lanes - 1
        if not trying:
            return
        _screen(group, singles, space)
        total = _list_strays(group)
        for first in range(0, total, WIDTH):
            _stage(group, shifted(group.strays, first), _HEAD + fields)
            visit(group, parameters)
            _mend(group, shifted(group.strays, first), min(total - first, WIDTH), space)
        for run in range(run_count):
            first, adds = (
                group.runs[at.RUN_ENTRY * run + at.CHANNEL],
                group.runs[at.RUN_ENTRY * run + at.ADDS] != 0,
            )
            section = shifted(springs, first * SPRING_ROWS), shifted(channels, first * CHANNEL_ROWS)
            add_to_section(shifted(group.sums, sum_rows(space) * run), section[0], section[1], adds, space)

    update.__qualname__ = f"screened_{name_of(rule)}_{space}"
    return jit.c_function(update, at.SIGNATURE, inlining=(*steps_of(rule), rule.stretch))


@step
def _take_over(group: _Group, kept_rows: Rows, lane: int, fields: int, space: bool) -> None:
    """The fibers are on no stretch yet."""
    kept, now = shifted(numbers_of(kept_rows), lane), in_lane(group.control[at.STEPS], lane)
    for fiber in range(group.fiber_count):
        record = shifted(group.records, (fiber * WIDTH + lane) * (_HEAD + fields))
        record[_INTERCEPT] = record[_SLOPE] = record[_BEND] = 0.0
        record[_LAST_FORCE], record[_STEP] = kept[at.KEPT_FORCE * WIDTH], now
        for i in range(fields):
            record[_HEAD + i] = kept[(at.OWN_STATE + i) * WIDTH]
        bounds = shifted(_as_floats(shifted(group.bounds, fiber)), lane)
        bounds[_LOWEST * WIDTH], bounds[_HIGHEST * WIDTH] = np.inf, -np.inf
        kept = shifted(kept, (at.OWN_STATE + fields) * WIDTH)
    for row in range(sum_rows(space) * group.run_count):
        numbers_of(group.sums)[row * WIDTH + lane] = 0.0


@step
def _hand_back(group: _Group, kept_rows: Rows, lane: int, fields: int, space: bool) -> None:
    kept, now = shifted(numbers_of(kept_rows), lane), in_lane(group.control[at.STEPS], lane)
    for fiber in range(group.fiber_count):
        record, entry = (
            shifted(group.records, (fiber * WIDTH + lane) * (_HEAD + fields)),
            _entry(group, fiber),
        )
        section = shifted(numbers_of(shifted(group.springs, entry[at.OWN_CHANNEL] * SPRING_ROWS)), lane)
        weight = shifted(group.weights, entry[at.WEIGHT])
        strain = strain_of(weight, section, LAST_DEFORMATION * WIDTH, SPRING_ROWS * WIDTH, space)
        head = _Head(record[_INTERCEPT], record[_SLOPE], record[_BEND], record[_LAST_FORCE], record[_STEP])
        kept[at.KEPT_FORCE * WIDTH] = _last_force(head, now, strain)
        for i in range(fields):
            kept[(at.OWN_STATE + i) * WIDTH] = record[_HEAD + i]
        kept = shifted(kept, (at.OWN_STATE + fields) * WIDTH)


@step
def _last_force(head: _Head, now: Lanes, strain: Lanes) -> Lanes:
    on_stretch = multiply_add(multiply_add(head.bend, strain, head.slope), strain, head.intercept)
    return where(head.step == now, head.last_force, on_stretch)


@step
def _entry(group: _Group, fiber: Any) -> Numbers:
    return shifted(group.fibers, at.FIBER_ENTRY * fiber)


@step
def _screen(group: _Group, singles: Numbers, space: bool) -> None:
    bounds, fiber, noise = _as_singles(group.bounds), 0, narrowed(splat(_NOISE))
    busy = opaque(lane_bits(group.control[at.HANDOVER] >= 0))
    for number in range(group.run_count):
        run = shifted(group.runs, at.RUN_ENTRY * number)
        axial, weight = shifted(group.springs, run[at.CHANNEL] * SPRING_ROWS), run[at.FIRST_WEIGHT]
        bending = shifted(axial, SPRING_ROWS)
        across = shifted(bending, SPRING_ROWS) if space else bending
        strain, largest = axial[DEFORMATION], shifted(group.weights, weight)
        reach = multiply_add(largest[at.LARGEST_Y], abs(bending[DEFORMATION]), abs(strain))
        if space:
            reach = multiply_add(largest[at.LARGEST_Z], abs(across[DEFORMATION]), reach)
        margin = multiply_add(_MARGIN, reach, splat(-_NOISE))
        low, high = narrowed(strain - margin), narrowed(strain + margin)
        by_y, by_z = narrowed(bending[DEFORMATION]), narrowed(across[DEFORMATION])
        moved, moved_by_y, moved_by_z = _movement(axial), _movement(bending), _movement(across)
        arms, end = shifted(singles, weight), np.intp(run[at.END])
        while fiber < end:
            y = arms[at.Y]
            least, most, movement = fused(y, by_y, low), fused(y, by_y, high), fused(y, moved_by_y, moved)
            if space:
                z = arms[at.Z]
                least, most, movement = (
                    fused(z, by_z, least),
                    fused(z, by_z, most),
                    fused(z, moved_by_z, movement),
                )
            onward = fused(movement, from_bytes(shifted(group.ways, fiber * WIDTH)), noise)
            rooms = less(least, bounds[_LOWEST]), less(bounds[_HIGHEST], most), onward
            group.marks[fiber] = negative_in_any(rooms) & busy
            arms, bounds, fiber = shifted(arms, at.WEIGHTS), shifted(bounds, _BOUNDS), opaque(fiber + 1)


@step
def _movement(spring: Rows) -> Any:
    return narrowed(spring[DEFORMATION] - spring[LAST_DEFORMATION])


@step
def _list_strays(group: _Group) -> int:
    """With those whose tangent the solver now finds too low. The last one is repeated, to fill its vector."""
    lanes = lane_bits((group.control[at.LEAST_TANGENT] >= 0) & (group.control[at.HANDOVER] >= 0))
    while lanes:
        lane, lanes = first_lane(lanes), lanes & (lanes - 1)
        for fiber in range(group.fiber_count):
            if abs(group.ways[fiber * WIDTH + lane]) == _FALLING:
                group.marks[fiber] |= 1 << lane
    total = list_bits(_as_words(group.marks), (group.fiber_count * WIDTH + 63) // 64, group.strays)
    for i in range(total, total + _AHEAD + WIDTH if total else 0):
        group.strays[i] = group.strays[total - 1]
    return total


@step
def _stage(group: _Group, strays: Numbers, length: int) -> None:
    places = _as_words(group.staged)
    for i in range(WIDTH):
        pair, ahead = np.intp(strays[i]), shifted(group.records, np.intp(strays[i + _AHEAD]) * length)
        entry, lane = _entry(group, pair // WIDTH), pair % WIDTH
        places[_RECORD * WIDTH + i], places[_LANE * WIDTH + i] = pair * length, lane
        places[_LAW * WIDTH + i], places[_WEIGHT * WIDTH + i] = entry[at.LAW], entry[at.WEIGHT]
        places[_SECTION * WIDTH + i] = entry[at.OWN_CHANNEL] * SPRING_ROWS * WIDTH + lane
        prefetch(ahead)
        prefetch(shifted(ahead, length - 1))


def _visit_of(rule: Rule, space: bool) -> Any:
    """A step that takes the staged strays through their rule, and gives them new stretches."""
    respond, parameter_class, state_class = rule.respond, rule.parameters, rule.state
    fuse = fuse_of(rule)
    breaks, limit_class, breakage_class = fuse.respond, fuse.parameters, fuse.state
    first_parameter, first_field = field_count(limit_class), field_count(breakage_class)
    stretch_at: Any = rule.stretch
    cut: Any = fuse.stretch

    def visit(group: _Group, parameters: Numbers) -> None:
        staged, breakages = group.staged, shifted(group.records, _HEAD)
        states, laws = shifted(breakages, first_field), _as_words(shifted(staged, _LAW))
        records, lanes = _as_words(shifted(staged, _RECORD)), _as_words(shifted(staged, _LANE))
        arms = gather_fields(_Arms, group.weights, _as_words(shifted(staged, _WEIGHT)))
        strain = _gathered_strain(group, arms, DEFORMATION, space)
        before = _gathered_strain(group, arms, LAST_DEFORMATION, space)
        head = gather_fields(_Head, group.records, records)
        now = gather_one(numbers_of(shifted(group.control, at.STEPS)), lanes)
        last = Point(before, _last_force(head, now, before))
        law = gather_fields(parameter_class, shifted(parameters, first_parameter), laws)
        limits = gather_fields(limit_class, parameters, laws)
        force, given, state = respond(law, gather_fields(state_class, states, records), last, before)
        breakage = breaks(limits, gather_fields(breakage_class, breakages, records), before, force, given)[2]
        scatter_fields(states, records, state)
        scatter_fields(breakages, records, breakage)

        force, given, _ = respond(law, state, last, strain)
        force, given, _ = breaks(limits, breakage, strain, force, given)
        lowest, highest, way, bend = cut(limits, breakage, strain, stretch_at(law, state, last, strain))
        tangent = maximum(given, gather_one(numbers_of(shifted(group.control, at.LEAST_TANGENT)), lanes))
        secant = multiply_add(-bend, strain, tangent)
        intercept, slope = multiply_add(-secant, strain, force), multiply_add(-bend, strain, secant)
        # A NaN would stay in the sums. The section has one anyway, from its own strain.
        finite = abs(intercept) < np.inf
        intercept, slope, bend = (
            where(finite, intercept, 0.0),
            where(finite, slope, 0.0),
            where(finite, bend, 0.0),
        )
        scatter_fields(group.records, records, _Head(intercept, slope, bend, last.force, now))
        staged[_MORE_INTERCEPT], staged[_MORE_SLOPE] = intercept - head.intercept, slope - head.slope
        staged[_MORE_BEND], staged[_WAY] = bend - head.bend, where(tangent < 0, _FALLING * way, way)
        ends = _as_singles(shifted(staged, _ENDS))
        ends[_LOWEST] = narrowed(where(finite & (tangent == given), lowest, np.inf))
        ends[_HIGHEST] = narrowed(highest)

    visit.__qualname__ = f"visit_{name_of(rule)}_{space}"
    return step(visit)


@step
def _gathered_strain(group: _Group, arms: _Arms, row: int, space: bool) -> Lanes:
    axial, sections = numbers_of(shifted(group.springs, row)), _as_words(shifted(group.staged, _SECTION))
    bending = shifted(axial, SPRING_ROWS * WIDTH)
    strain = multiply_add(arms.y, gather_one(bending, sections), gather_one(axial, sections))
    if space:
        return multiply_add(arms.z, gather_one(shifted(bending, SPRING_ROWS * WIDTH), sections), strain)
    return strain


@step
def _mend(group: _Group, strays: Numbers, count: int, space: bool) -> None:
    """Put the new stretches in the sums and the bounds."""
    i = 0
    while i < count:
        pair, found = np.intp(strays[i]), shifted(numbers_of(group.staged), i)
        fiber, lane = pair // WIDTH, pair % WIDTH
        entry = _entry(group, fiber)
        sums = shifted(numbers_of(shifted(group.sums, entry[at.RUN] * sum_rows(space))), lane)
        more = found[_MORE_INTERCEPT * WIDTH], found[_MORE_SLOPE * WIDTH], found[_MORE_BEND * WIDTH]
        add_terms(sums, shifted(group.weights, entry[at.WEIGHT]), more, space)
        ends = shifted(_as_floats(shifted(group.staged, _ENDS)), i)
        bounds = shifted(_as_floats(shifted(group.bounds, fiber)), lane)
        bounds[_LOWEST * WIDTH], bounds[_HIGHEST * WIDTH] = ends[_LOWEST * WIDTH], ends[_HIGHEST * WIDTH]
        group.ways[pair], i = int(found[_WAY * WIDTH]), opaque(i + 1)
