"""One finished IDA curve, and where it first reaches a limit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import compress

import numpy as np

from idacluster.ida.plan import Limit, Plan
from idacluster.solver.interface import Analyses, Status
from idacluster.units import Floats


class Outcome(IntEnum):
    """How the search for a limit ended."""

    REACHED = 0
    """A surviving analysis reached it."""
    COLLAPSED = 1
    """The building collapsed, which passes every limit."""
    CENSORED = 2
    """It was not reached up to the highest intensity that was run."""
    SOLVER_FAILURE = 3
    """An analysis below it gave no answer, so the lowest intensity is unknown."""
    UNDEFINED = 4
    """The building does not give this response."""


def first_reaching(statuses: Sequence[float], values: Sequence[float], limit: float) -> tuple[int, Outcome]:
    """The first of some ascending analyses that did not stay under a limit, and why."""
    ok = float(Status.OK)
    for place, (status, value) in enumerate(zip(statuses, values, strict=True)):
        if status != ok:
            return place, Outcome.COLLAPSED if status == Status.COLLAPSED else Outcome.SOLVER_FAILURE
        if not value < limit:
            return place, Outcome.UNDEFINED if math.isnan(value) else Outcome.REACHED
    return len(statuses), Outcome.CENSORED


@dataclass(frozen=True)
class Crossing:
    """Where a curve first reaches a limit."""

    outcome: Outcome
    im: float
    """Interpolated between the analyses on either side, or that of the lowest collapse. NaN if it is not located."""
    lower: float
    """The limit was not reached up to this intensity."""
    upper: float
    """It was reached at this one; inf if at none."""
    _analyses: Analyses
    _weights: dict[int, float]

    def response(self, name: str) -> float:
        """A response at `im`. At a collapse it is that of the last survivor, provided that is within 1%."""
        terms = [weight * float(self._analyses[name][place]) for place, weight in self._weights.items()]
        return sum(terms) if terms else math.nan


@dataclass(frozen=True)
class Curve:
    plan: Plan
    runs: Analyses
    """The curve itself, by ascending intensity: the fixed levels, or all that was traced."""
    analyses: Analyses
    """The same, and those that were run between fixed levels to locate the limits."""
    elastic: Analyses
    """One row: the building kept elastic, at a scale factor of 1."""
    computed: int
    """How many of `runs` were not known before."""
    supporting: int
    """How many other analyses were not known before."""

    @property
    def im(self) -> Floats:
        """The intensities of `runs`."""
        levels = self.plan.settings.fixed_levels
        return np.array(levels) if levels else self.runs["scale_factor"] * self.plan.unit_intensity

    def collapse(self) -> Crossing:
        """The lowest collapse. Survivals above it, a resurrection, change nothing."""
        return self.crossing(Limit("max_drift", math.inf))

    def crossing(self, limit: Limit) -> Crossing:
        rows = self.analyses
        im = (rows["scale_factor"] * self.plan.unit_intensity).tolist()
        values = limit.of(rows).tolist()
        place, outcome = first_reaching(rows["status"].tolist(), values, limit.value)
        lower, below = (im[place - 1], values[place - 1]) if place else (0.0, 0.0)
        if outcome in (Outcome.REACHED, Outcome.COLLAPSED) and not self.plan.locates:
            return Crossing(outcome, math.nan, lower, im[place], rows, {})
        if outcome == Outcome.REACHED:
            share = (limit.value - below) / (values[place] - below)
            weights: dict[int, float] = {place - 1: 1 - share, place: share} if place else {place: share}
            return Crossing(outcome, lower + share * (im[place] - lower), lower, im[place], rows, weights)
        if outcome == Outcome.COLLAPSED:
            weights = {place - 1: 1.0} if lower >= 0.99 * im[place] else {}
            return Crossing(outcome, im[place], lower, im[place], rows, weights)
        passed = (rows["status"] == Status.COLLAPSED) | (limit.of(rows) >= limit.value)
        return Crossing(outcome, math.nan, lower, min(compress(im, passed), default=math.inf), rows, {})
