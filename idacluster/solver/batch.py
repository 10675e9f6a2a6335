"""Time histories of one building, by the fastest way that it allows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from idacluster.hysteresis.compiled import in_python
from idacluster.hysteresis.trials import steps_of
from idacluster.simd.unrolling import unroll
from idacluster.solver.cruising import CRUISE, STAGES
from idacluster.solver.damping import Dampers
from idacluster.solver.equations import Equations
from idacluster.solver.head_starts import HeadStarts, elastic_room
from idacluster.solver.inspection import looking_into
from idacluster.solver.interface import Shaking
from idacluster.solver.program import Program
from idacluster.solver.programming import displacements_of, program_of
from idacluster.solver.queueing import Jobs, Limits, Places, Queue
from idacluster.solver.static import Equilibrium
from idacluster.solver.unknowns import unknowns_of
from idacluster.units import Floats

MOST_UNROLLED_TERMS = 1500
"""Larger buildings would take longer to compile than it saves."""
FEWEST_UNROLLED_STEPS = 100_000
"""So would fewer steps in one call."""
MOST_DOFS_AT_ONCE = 3
"""A larger building is unrolled for half of the lanes at a time."""


class Batch(NamedTuple):
    final: Floats
    """For each job, the kept rows of its lane when it ended."""
    averaged: Floats
    """How many samples went into its drift sums."""
    histories: list[NDArray[np.float32]]


class Runner:
    """`rest` and `state` are those of the building and of its springs under gravity."""

    def __init__(
        self, equations: Equations, dampers: Dampers, rest: Equilibrium, state: Floats, *, head_starts: bool
    ) -> None:
        unknowns = unknowns_of(equations, dampers, rest)
        self.equations, self.program = equations, program_of(unknowns, rest, state)
        self.displacements = displacements_of(unknowns, self.program.at)
        self.room = elastic_room(equations, rest) if head_starts else None
        """None if every analysis is run from its start."""
        self._unrolled: dict[int, Program] = {}
        self._head_starts: dict[tuple[int, float], HeadStarts] = {}

    def run(self, jobs: Sequence[tuple[Shaking, float]], collapse_drift: float, history_width: int) -> Batch:
        queue = self._queue(self._fastest(jobs, history_width), jobs, collapse_drift)
        if self.room is None:
            return _finished(queue, np.zeros(len(jobs), np.int64))
        return _finished(queue, self._head_starts_for(queue.program, queue.limits).give(queue))

    def extrapolate(self, jobs: Sequence[tuple[Shaking, float]], collapse_drift: float) -> Batch | None:
        """As if nothing yielded or collapsed, and without histories. None unless the pilots can tell."""
        if self.room is None:
            return None
        queue = self._queue(self.program, jobs, collapse_drift)
        flyer = self._fastest(jobs, max((width for width, _ in list(self._head_starts)), default=0))
        whole = self._head_starts_for(flyer, queue.limits).extrapolate(queue, flyer)
        return _finished(queue, queue.samples - 1) if whole else None

    def look_into(self, shaking: Shaking, scale: float, collapse_drift: float) -> Floats:
        """The history of `looking_into`."""
        program = looking_into(self.program, self.displacements)
        queue = self._queue(program, [(shaking, scale)], collapse_drift)
        first = np.zeros(1, np.int64) if self.room is None else HeadStarts(program, self.room).give(queue)
        return _finished(queue, first).histories[0].astype(float)

    def unrolled(self, history_width: int) -> Program:
        """The faster form of a small building's program. It takes a second or two to compile, once for each layout
        and width of history."""
        if history_width not in self._unrolled:
            self._unrolled[history_width] = self._unroll(self.program._replace(history_width=history_width))
        return self._unrolled[history_width]

    def _unroll(self, program: Program) -> Program:
        groups = self.equations.bundles.plain_groups
        tables = (
            program.matrix,
            program.step_load,
            program.unbalance,
            program.strokes,
            program.members.chords,
            program.members.loads,
            program.damping,
            program.gauges.relative,
        )
        terms = sum(len(table.source) for table in tables) + program.elimination.products
        if terms + 10 * (program.spring_count + program.moving_count) > MOST_UNROLLED_TERMS:
            return program
        layout = program._replace(laws=None, fibers=None, at_rest=None, unrolled=None)  # type: ignore[arg-type]
        by_halves = program.elimination.size > MOST_DOFS_AT_ONCE
        if program.fibers.groups:  # some fiber is always turning a corner
            return program._replace(
                unrolled=unroll(STAGES[:CRUISE], layout._replace(history_width=0), by_halves=by_halves)
            )
        layout = layout._replace(laws=in_python(program.laws, groups), fibers=program.fibers)
        inlined = [step for group in groups for step in steps_of(group.rule)]
        return program._replace(unrolled=unroll(STAGES, layout, by_halves=by_halves, inlining=inlined))

    def _fastest(self, jobs: Sequence[tuple[Shaking, float]], history_width: int) -> Program:
        steps = (shaking.samples * shaking.substeps for shaking, _ in jobs)
        if self._unrolled or sum(steps) >= FEWEST_UNROLLED_STEPS:
            return self.unrolled(history_width)
        return self.program._replace(history_width=history_width)

    def _queue(self, program: Program, jobs: Sequence[tuple[Shaking, float]], drift: float) -> Queue:
        isolation = self.equations.isolation
        limits = Limits(drift, self.equations.drift_limits(drift)[isolation.story] if isolation else np.nan)
        return Queue(program, Jobs.of(jobs), limits)

    def _head_starts_for(self, program: Program, limits: Limits) -> HeadStarts:
        assert self.room is not None
        if (key := (program.history_width, limits.drift)) not in self._head_starts:
            self._head_starts[key] = HeadStarts(program, self.room)
        return self._head_starts[key]


def _finished(queue: Queue, first: Places) -> Batch:
    """Run each job from its `first` sample to its end."""
    queue.run(np.arange(len(first)), first, queue.samples - 1)
    return Batch(queue.lanes, queue.averaged, queue.histories())
