"""Tracing curves together, round by round, running only the analyses that are not yet known."""

import bisect
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import count, groupby
from operator import attrgetter, itemgetter
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from idacluster.ida import coarse, search
from idacluster.ida.curve import Curve
from idacluster.ida.plan import Plan
from idacluster.ida.search import Run
from idacluster.motions import Record
from idacluster.solver.interface import (
    HISTORIES,
    Analyses,
    Histories,
    Status,
    Structure,
    concatenated,
    history_width,
    taken,
)

SAME_SCALE = 1e-9
"""Scale factors this close are the same analysis: machines differ in the last digits of Sa(T1)."""

_MOST_ROUNDS = 60
_BATCH_SECONDS, _LONGEST_BATCH_SECONDS = 2.0, 60.0
_BATCH_BYTES, _LARGEST_BATCH_BYTES = 30e6, 96e6
"""Of histories. The allocator uses the memory of a smaller batch again, but has the system clear it for a larger."""
_DEPTH = 6
"""With about so many analyses for each lane, they finish nearly together."""

Keep: TypeAlias = Callable[[Sequence[Plan], Analyses, Sequence[NDArray[np.float32]]], None]
"""Receives each batch of new analyses: for every row its plan and its history."""


class Request(NamedTuple):
    """Some analyses of one curve."""

    scales: list[float]
    histories: Histories
    elastic: bool = False


_ELASTIC = Request([1.0], "none", elastic=True)


class _Tracer:
    """One curve on its way: follows the search through known analyses until it lacks some."""

    def __init__(self, plan: Plan, known: Analyses | None) -> None:
        self.plan = plan
        self._rows: Analyses | None = None
        self._index: dict[bool, list[Run]] = {False: [], True: []}
        """By ascending scale: the analyses that are not elastic, and those that are."""
        self._histories: list[float] = []
        """By row."""
        self._runs: list[Run] = []
        self._shown: set[int] = set()
        self._rounds = 0
        self._known = 0 if known is None else len(known)
        if known is not None:
            self.learn(known)

    def learn(self, rows: Analyses) -> None:
        first = 0 if self._rows is None else len(self._rows)
        self._rows = rows if self._rows is None else concatenated([self._rows, rows])
        self._histories += rows["histories"].tolist()
        measures = [rows["max_drift"], *(limit.of(rows) for limit in self.plan.limits)]
        values = zip(*(measure.tolist() for measure in measures), strict=True)
        runs = map(Run, rows["scale_factor"].tolist(), rows["status"].tolist(), values, count(first))
        for elastic, run in zip(rows["elastic"].tolist(), runs, strict=True):
            self._index[bool(elastic)].append(run)
        for entries in self._index.values():
            entries.sort(key=attrgetter("scale"))

    def lacking(self) -> list[Request]:
        """Go as far as known analyses lead; then the analyses that are needed to go on."""
        settings = self.plan.settings
        lacking = [_ELASTIC] if None in self._find(_ELASTIC) else []
        next_scales = (coarse if settings.precision == "coarse" else search).next_scales
        while self._rounds < _MOST_ROUNDS and (scales := next_scales(self.plan, self._runs)):
            shown = settings.levels is None or not self._runs
            found = self._find(request := Request(scales, settings.histories if shown else "none"))
            if unknown := [scale for scale, run in zip(scales, found, strict=True) if not run]:
                return [*lacking, request._replace(scales=unknown)]
            runs = {run.row: run for run in (*self._runs, *filter(None, found))}
            self._runs = sorted(runs.values())
            if shown:
                self._shown.update(runs)
            self._rounds += 1
        return lacking

    def curve(self) -> Curve:
        [elastic] = self._find(_ELASTIC)
        assert elastic is not None and self._rows is not None
        every = [run.row for run in self._runs]
        shown = [row for row in every if row in self._shown]
        computed = sum(row >= self._known for row in shown)
        supporting = len(self._rows) - self._known - computed
        rows = self._rows
        return Curve(
            self.plan,
            taken(rows, shown),
            taken(rows, every),
            taken(rows, [elastic.row]),
            computed,
            supporting,
        )

    def _find(self, request: Request) -> list[Run | None]:
        """For each scale, the first analysis that recorded enough; one that failed only if there is no other."""
        wanted, failed = HISTORIES.index(request.histories), Status.FAILED
        entries = [run for run in self._index[request.elastic] if self._histories[run.row] >= wanted]
        scales, found = [run.scale for run in entries], []
        for scale in request.scales:
            place, match = bisect.bisect_left(scales, scale * (1 - SAME_SCALE)), None
            while place < len(scales) and scales[place] <= scale * (1 + SAME_SCALE):
                match, place = entries[place], place + 1
                if match.status != failed:
                    break
            found.append(match)
        return found


def replay(plan: Plan, known: Analyses | None) -> Curve | None:
    """The finished curve, if the known analyses of its key hold all that it needs."""
    tracer = _Tracer(plan, known)
    return None if tracer.lacking() else tracer.curve()


def trace(
    structure: Structure,
    plans: Sequence[Plan],
    records: Mapping[str, Record],
    known: Mapping[str, Analyses],
    keep: Keep | None = None,
) -> list[Curve]:
    """Finish curves of one building. `records` go by `Plan.record_key`, and `known` analyses by `Plan.key`.

    `keep` is called after each call of the solver, and may raise to break off.
    """
    tracers = [_Tracer(plan, known.get(plan.key)) for plan in plans]
    shakings = {plan.key: plan.shaking(records[plan.record_key]) for plan in plans}
    unfinished = tracers
    while unfinished:
        jobs = [(tracer, request) for tracer in unfinished for request in tracer.lacking()]
        unfinished = list(dict.fromkeys(tracer for tracer, _ in jobs))
        for request, batch in _batches(structure, jobs):
            rows, histories = structure.analyze(
                [(shakings[tracer.plan.key], scale) for tracer, scale in batch],
                collapse_drift=batch[0][0].plan.settings.collapse_drift,
                histories=request.histories,
                elastic=request.elastic,
            )
            if keep:
                keep([tracer.plan for tracer, _ in batch], rows, histories)
            end = 0
            for tracer, own in groupby(batch, itemgetter(0)):
                start, end = end, end + len(list(own))
                tracer.learn(rows[start:end])
    return [tracer.curve() for tracer in tracers]


def _batches(
    structure: Structure, jobs: list[tuple[_Tracer, Request]]
) -> Iterator[tuple[Request, list[tuple[_Tracer, float]]]]:
    """Calls of the solver, bounded in time and memory, each with a request of its kind.

    The longest curves go first, and the lowest scale of each before all others: what the analyses of a record share
    is then done for many records at once. Elastic analyses come last, to build on it.
    """
    kinds = defaultdict(list)
    for tracer, request in sorted(jobs, key=lambda job: -job[0].plan.steps):
        kinds[request.elastic, request.histories].append((tracer, request))
    for (_, histories), alike in sorted(kinds.items(), key=itemgetter(0)):
        sample_bytes = 4 * history_width(histories, len(structure.heights))
        waiting = [(place, request.scales[0]) for place, (_, request) in enumerate(alike)]
        waiting += [
            (place, scale) for place, (_, request) in enumerate(alike) for scale in request.scales[1:]
        ]
        plans = [tracer.plan for tracer, _ in alike]
        costs = [(structure.cost * plan.steps, sample_bytes * plan.samples) for plan in plans]
        for part in _parts([costs[place] for place, _ in waiting], structure.lanes):
            yield alike[0][1], [(alike[place][0], scale) for place, scale in sorted(waiting[part])]


def _parts(costs: Sequence[tuple[float, int]], lanes: int) -> Iterator[slice]:
    """Of analyses that take so many seconds and bytes. Lanes stand idle at the end of a call, so a heavy building's
    calls are let run longer, and those with many channels grow larger."""
    enough, first, seconds, size = _DEPTH * (lanes - 1), 0, 0.0, 0
    for end, (its_seconds, its_size) in enumerate(costs, 1):
        seconds, size = seconds + its_seconds, size + its_size
        is_deep = min(end - first, len(costs) - end) > enough
        most, room = (
            (_BATCH_SECONDS, _BATCH_BYTES) if is_deep else (_LONGEST_BATCH_SECONDS, _LARGEST_BATCH_BYTES)
        )
        if end == len(costs) or size > room or (seconds > most and (end - first) % lanes == 0):
            yield slice(first, end)
            first, seconds, size = end, 0.0, 0
