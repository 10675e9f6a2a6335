"""A queue of analyses through the lanes: when one ends, the next takes its lane, whatever its record."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from idacluster.hysteresis.compiled import in_python, steps_of
from idacluster.simd import WIDTH, kernel
from idacluster.simd.memory import Numbers, Rows, numbers_of, rows
from idacluster.simd.references import pointers
from idacluster.simd.unrolling import unroll
from idacluster.solver import workspace as row
from idacluster.solver.cruising import CRUISE, STAGES
from idacluster.solver.damping import Dampers
from idacluster.solver.equations import Equations
from idacluster.solver.inspection import looking_into
from idacluster.solver.interface import Shaking
from idacluster.solver.newmark import Task, advance
from idacluster.solver.program import Program
from idacluster.solver.programming import program_of, readings_at_rest
from idacluster.solver.static import Equilibrium
from idacluster.units import GRAVITY, Floats

MOST_ITERATIONS = 60
"""In one step, before it is cut in half."""
LEAST_STRIDE = 2.0**-10
"""A step that fails at this share of its length leaves the analysis unconverged."""
MOST_UNROLLED_TERMS = 1500
"""Larger buildings would take longer to compile than it saves."""
FEWEST_UNROLLED_STEPS = 100_000
"""So would fewer steps in one call."""


class Batch(NamedTuple):
    final: Floats
    """For each job, the kept rows of its lane when it ended."""
    averaged: Floats
    """How many samples went into its drift sums."""
    histories: list[NDArray[np.float32]]


class Runner:
    """Time histories of one building. `rest` and `state` are those of it and of its springs under gravity."""

    def __init__(self, equations: Equations, dampers: Dampers, rest: Equilibrium, state: Floats) -> None:
        self.equations, self.program = equations, program_of(equations, dampers, rest, state)
        self._unrolled: dict[int, Program] = {}

    def run(self, jobs: Sequence[tuple[Shaking, float]], collapse_drift: float, history_width: int) -> Batch:
        steps = sum(shaking.samples * shaking.substeps for shaking, _ in jobs)
        if steps >= FEWEST_UNROLLED_STEPS or self._unrolled:
            return self._run(self.unrolled(history_width), jobs, collapse_drift)
        return self._run(self.program._replace(history_width=history_width), jobs, collapse_drift)

    def look_into(self, shaking: Shaking, scale: float, collapse_drift: float) -> Floats:
        """The history of `looking_into`."""
        program = looking_into(self.program, self.equations)
        return self._run(program, [(shaking, scale)], collapse_drift).histories[0].astype(float)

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
            program.damping,
            program.gauges.relative,
        )
        terms = sum(len(table.source) for table in tables) + len(program.elimination.product_entry)
        if terms + 10 * (program.spring_count + program.moving_count) > MOST_UNROLLED_TERMS:
            return program
        layout = program._replace(laws=None, fibers=None, at_rest=None, unrolled=None)  # type: ignore[arg-type]
        if program.fibers.groups:  # some fiber is always turning a corner
            return program._replace(unrolled=unroll(STAGES[:CRUISE], layout._replace(history_width=0)))
        layout = layout._replace(laws=in_python(program.laws, groups), fibers=program.fibers)
        inlined = [step for group in groups for step in steps_of(group.rule)]
        return program._replace(unrolled=unroll(STAGES, layout, inlining=inlined))

    def _run(self, program: Program, jobs: Sequence[tuple[Shaking, float]], drift: float) -> Batch:
        isolation = self.equations.isolation
        isolation_drift = self.equations.drift_limits(drift)[isolation.story] if isolation else np.nan
        return _run_batch(program, jobs, drift, isolation_drift)


def _run_batch(
    program: Program,
    jobs: Sequence[tuple[Shaking, float]],
    collapse_drift: float,
    isolation_drift: float,
) -> Batch:
    history_width = program.history_width
    shakings = {id(shaking): shaking for shaking, _ in jobs}
    starts = np.cumsum([0, *(shaking.samples + 2 for shaking in shakings.values())])
    ground, settings = np.zeros(starts[-1]), {}
    for start, (key, shaking) in zip(starts.tolist(), shakings.items(), strict=False):
        ground[start : start + len(shaking.acceleration)] = shaking.acceleration
        settings[key] = _job_rows(shaking, start, ground)
    table = np.array([settings[id(shaking)] for shaking, _ in jobs]).reshape(-1, row.JOB_ROWS)
    scaled = [row.SCALE, row.GROUND_BEFORE, row.GROUND_AFTER, row.GROUND]
    table[:, scaled] *= GRAVITY * np.array([scale for _, scale in jobs])[:, None]

    first_sample = table[:, row.SAMPLE]
    places = np.cumsum([0, *(table[:, row.LAST_SAMPLE] - first_sample + 1)]).astype(np.int64)
    assert (places[-1] + 1) * history_width < 2**31, "too many samples for `scatter`"
    table[:, row.HISTORY_ORIGIN] = (places[:-1] - first_sample) * history_width
    histories = np.empty((places[-1] + 1, history_width), np.float32)
    histories[places[:-1]] = readings_at_rest(program)[:history_width] if history_width else 0

    final = np.empty((len(jobs), program.at.kept))
    task = Task(
        ground,
        float(collapse_drift),
        float(isolation_drift),
        histories.ravel(),
        int(places[-1]) * history_width,
        MOST_ITERATIONS,
        LEAST_STRIDE,
    )
    _run_queue(
        program,
        task,
        len(jobs),
        table.ravel(),
        final.ravel(),
        np.empty(WIDTH, np.int64),
        rows(program.at.end),
    )
    ends = places[:-1] + (final[:, row.SAMPLE] - first_sample).astype(np.int64) + 1
    averaged = table[:, row.LAST_SAMPLE] - table[:, row.AVERAGE_FROM] + 1
    return Batch(
        final, averaged, [histories[a:b] for a, b in zip(places.tolist(), ends.tolist(), strict=False)]
    )


def _job_rows(shaking: Shaking, start: int, ground: Floats) -> Floats:
    """A job's first rows, before scaling."""
    job = np.zeros(row.JOB_ROWS)
    last, half_step = start + shaking.samples - 1, shaking.dt / shaking.substeps / 2
    job[[row.ACTIVE, row.SCALE]] = 1
    job[[row.SAMPLE, row.LAST_SAMPLE, row.AVERAGE_FROM]] = start, last, last + 1 - max(shaking.averaged, 1)
    job[[row.SUBSTEPS, row.SUBSTEP_SHARE]] = shaking.substeps, 1 / shaking.substeps
    job[[row.HALF_STEP, row.RATE, row.RATE_SQUARED]] = half_step, 1 / half_step, 1 / half_step**2
    job[[row.GROUND, row.GROUND_BEFORE, row.GROUND_AFTER]] = ground[[start, start, start + 1]]
    return job


@kernel
def _run_queue(
    tables: Program, shared: Task, count: int, jobs: Numbers, final: Numbers, job_in: Numbers, memory: Rows
) -> None:
    program, task, workspace = pointers(tables), pointers(shared), pointers(memory)
    cell, kept = numbers_of(workspace), program.at.kept
    job_of, settings, results = pointers(job_in), pointers(jobs), pointers(final)
    started = ended = 0
    while ended < count:
        for lane in range(WIDTH):
            if started >= WIDTH:
                if cell[row.ACTIVE * WIDTH + lane] == 0 or cell[row.OUTCOME * WIDTH + lane] == 0:
                    continue
                for i in range(kept):
                    results[job_of[lane] * kept + i] = cell[i * WIDTH + lane]
                ended += 1
            job_of[lane] = started
            for i in range(kept):
                cell[i * WIDTH + lane] = program.at_rest[i]
            if started < count:
                for i in range(row.JOB_ROWS):
                    cell[i * WIDTH + lane] = settings[started * row.JOB_ROWS + i]
            else:  # an idle lane rests on still ground, with any time step
                for i in (row.RATE, row.RATE_SQUARED, row.SUBSTEPS):
                    cell[i * WIDTH + lane] = 1.0
            started += 1
        if ended < count:
            advance(program, task, workspace)
