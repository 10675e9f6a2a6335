"""A queue of analyses through the lanes: when one ends, the next takes its lane, whatever its record."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from idacluster.simd import WIDTH, kernel
from idacluster.simd.memory import Numbers, Rows, numbers_of, opaque, rows, take_next
from idacluster.simd.references import pointers
from idacluster.solver import workspace as row
from idacluster.solver.interface import Shaking, Status
from idacluster.solver.newmark import Task, advance
from idacluster.solver.program import Program
from idacluster.solver.programming import readings_at_rest
from idacluster.solver.sharing import on_cores_at_hand
from idacluster.units import GRAVITY, Floats

MOST_ITERATIONS = 60
"""In one step, before it is cut in half."""
LEAST_STRIDE = 2.0**-10
"""A step that fails at this share of its length leaves the analysis unconverged."""
LEAST_SHARED = 10**9
"""Steps times rows of the workspace. Less is done in some tenths of a second, before another core would be of help."""

Places = NDArray[np.int64]


class Limits(NamedTuple):
    """The drifts that are a collapse."""

    drift: float
    isolation: float
    """NaN without an isolated story."""


class Jobs(NamedTuple):
    """Records, and for each analysis the place of its own among them, and its scale."""

    shakings: list[Shaking]
    ground: Floats
    """As the `Task` has it."""
    which: Places
    scales: Floats

    @classmethod
    def of(cls, jobs: Sequence[tuple[Shaking, float]]) -> Self:
        shakings, scales = zip(*jobs, strict=True) if jobs else ((), ())
        places = {shaking: place for place, shaking in enumerate(dict.fromkeys(shakings))}
        which = np.fromiter(map(places.__getitem__, shakings), np.int64, len(jobs))
        parts = [part for each in places for part in (each.acceleration, np.zeros(each.rest + 2))]
        ground = np.concatenate([np.empty(0), *parts])
        return cls(list(places), ground, which, np.array(scales, float))


class Queue:
    """Analyses of one building, each at rest before its record. They can be run in stretches."""

    def __init__(self, program: Program, jobs: Jobs, limits: Limits) -> None:
        self.program, self.jobs, self.limits = program, jobs, limits
        lengths = np.array([shaking.samples for shaking in jobs.shakings], np.int64)
        self.samples, self._starts = lengths[jobs.which], (np.cumsum(lengths + 2) - lengths - 2)[jobs.which]

        width, self._places = program.history_width, np.append(0, np.cumsum(self.samples))
        assert (self._places[-1] + 1) * width < 2**31, "too many samples for `scatter`"
        self._histories = np.empty((self._places[-1] + 1, width), np.float32)
        if width:
            self._histories[self._places[:-1]] = readings_at_rest(program)[:width]

        self.lanes = np.tile(program.at_rest, (len(jobs.which), 1))
        """For each job, the kept rows of its lane."""
        self._fill_job_rows()

    @property
    def reached(self) -> Places:
        """The sample at which each job stands."""
        return self.lanes[:, row.SAMPLE].astype(np.int64) - self._starts

    def alike(self, start: int, end: int) -> NDArray[np.float32]:
        """The histories of neighbors under one record, with room for all of it: by job, sample and channel."""
        histories = self._histories[self._places[start] : self._places[end]]
        return histories.reshape(end - start, -1, self.program.history_width)

    def histories(self) -> list[NDArray[np.float32]]:
        """As far as each job has come."""
        firsts = self._places[:-1]
        return [
            self._histories[a:b]
            for a, b in zip(firsts.tolist(), (firsts + self.reached + 1).tolist(), strict=True)
        ]

    def run(self, jobs: Places, first: Places, last: Places) -> None:
        """Take some jobs, whose lanes are as at their `first` samples, to their `last` ones or to another end."""
        lanes, start = self.lanes, self._starts[jobs] + first
        lanes[jobs, row.SAMPLE], lanes[jobs, row.LAST_SAMPLE] = start, self._starts[jobs] + last
        for place, ahead in ((row.GROUND, 0), (row.GROUND_BEFORE, 0), (row.GROUND_AFTER, 1)):
            lanes[jobs, place] = lanes[jobs, row.SCALE] * self.jobs.ground[start + ahead]
        lanes[jobs, row.OUTCOME] = np.where(first < last, 0, Status.OK)
        # The longest go first, and of those the strongest, which iterate more. So the lanes finish together.
        steps = (last - first) * lanes[jobs, row.SUBSTEPS]
        order = jobs[np.lexsort((-lanes[jobs, row.SCALE], -steps))[: np.count_nonzero(steps)]]
        spare = int(self._places[-1]) * self.program.history_width
        task = Task(
            self.jobs.ground,
            float(self.limits.drift),
            float(self.limits.isolation),
            self._histories.ravel(),
            spare,
            MOST_ITERATIONS,
            LEAST_STRIDE,
        )

        taken = np.zeros(1, np.int64)

        def work() -> None:
            job_in, workspace = np.empty(WIDTH, np.int64), rows(self.program.at.end)
            _run_queue(self.program, task, len(order), order, taken, lanes.ravel(), job_in, workspace)

        if steps.sum() * self.program.at.end < LEAST_SHARED:
            return work()
        on_cores_at_hand(work, lambda: (len(order) - int(taken[0])) // WIDTH)

    def _fill_job_rows(self) -> None:
        settings = [(each.dt, each.substeps, max(each.averaged, 1)) for each in self.jobs.shakings]
        dt, substeps, self.averaged = np.reshape(settings, (-1, 3))[self.jobs.which].T
        half_step = dt / substeps / 2
        values = {
            row.ACTIVE: 1,
            row.SCALE: GRAVITY * self.jobs.scales,
            row.SAMPLE: self._starts,
            row.AVERAGE_FROM: self._starts + self.samples - self.averaged,
            row.HISTORY_ORIGIN: (self._places[:-1] - self._starts) * self.program.history_width,
            row.SUBSTEPS: substeps,
            row.SUBSTEP_SHARE: 1 / substeps,
            row.HALF_STEP: half_step,
            row.RATE: 1 / half_step,
            row.RATE_SQUARED: 1 / half_step**2,
        }
        for place, value in values.items():
            self.lanes[:, place] = value


@kernel
def _run_queue(
    tables: Program,
    shared: Task,
    count: int,
    jobs: Numbers,
    taken: Numbers,
    lanes: Numbers,
    job_in: Numbers,
    memory: Rows,
) -> None:
    """Several threads may run it at once. `taken` counts the jobs that any of them has taken."""
    program, task, workspace = pointers(tables), pointers(shared), pointers(memory)
    cell, kept = numbers_of(workspace), program.at.kept
    job_of, order, states = pointers(job_in), pointers(jobs), pointers(lanes)
    counter, running, begun = pointers(taken), 0, False
    while True:
        for lane in range(opaque(WIDTH)):  # unrolled, it would only take longer to compile
            if begun:
                if cell[row.ACTIVE * WIDTH + lane] == 0 or cell[row.OUTCOME * WIDTH + lane] == 0:
                    continue
                for i in range(kept):
                    states[job_of[lane] * kept + i] = cell[i * WIDTH + lane]
                running -= 1
            place = take_next(counter)
            if place < count:
                job_of[lane], running = order[place], running + 1
                for i in range(kept):
                    cell[i * WIDTH + lane] = states[job_of[lane] * kept + i]
            else:  # an idle lane rests on still ground, with any time step, and never reaches a sample
                for i in range(kept):
                    cell[i * WIDTH + lane] = program.at_rest[i]
                cell[row.RATE * WIDTH + lane] = cell[row.RATE_SQUARED * WIDTH + lane] = 1.0
                cell[row.SUBSTEPS * WIDTH + lane] = np.inf
        if running == 0:
            return
        advance(program, task, workspace)
        begun = True
