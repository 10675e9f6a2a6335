"""The search, on made-up buildings whose drift is a known function of the scale factor."""

import dataclasses
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from idacluster.ida import IdaSettings, Limit, Outcome, Plan, replay, trace
from idacluster.ida.plan import Stepping
from idacluster.motions import Record
from idacluster.solver.interface import HISTORIES, Status, new_analyses

LIMIT = Limit("max_drift", 0.02)
RECORDS = {"r": Record("r", 0.01, np.ones(10), "made up")}


class Formula:
    """A drift of inf is a collapse, and NaN a step that did not converge."""

    heights, cost, lanes = np.ones(1), 1e-9, 16

    def __init__(self, drift):
        self.drift, self.rows = drift, []

    def analyze(self, jobs, *, collapse_drift, histories, elastic):
        rows = new_analyses(len(jobs), 1)
        rows["scale_factor"] = [scale for _, scale in jobs]
        drift = np.array([0.01 if elastic else self.drift(scale) for _, scale in jobs])
        rows["status"] = np.select(
            [np.isnan(drift), drift >= collapse_drift], [Status.NOT_CONVERGED, Status.COLLAPSED], Status.OK
        )
        rows["max_drift"] = np.where(drift < collapse_drift, drift, np.nan)
        rows["base_shear"] = 1000 * rows["max_drift"]
        rows["elastic"], rows["histories"] = elastic, HISTORIES.index(histories)
        self.rows.append(rows)
        return rows, [None] * len(jobs)

    @property
    def known(self):
        return np.concatenate(self.rows)


def plan(limits=(LIMIT,), **settings):
    return Plan("key", "r", IdaSettings(**settings), limits, 1.0, 1.0, 0.01, Stepping(1, 0, 0), 10)


def traced(drift, known=None, **options):
    building = drift if isinstance(drift, Formula) else Formula(drift)
    return trace(building, [plan(**options)], RECORDS, {} if known is None else {"key": known})[0]


def softening(collapse):
    return lambda scale: (
        0.01 * scale / (1 - scale / collapse) ** 0.3 if scale < collapse * 0.999 else math.inf
    )


@given(st.floats(0.003, 9))
def test_collapse_is_bracketed_to_one_percent_wherever_it_is(collapse):
    curve = traced(lambda scale: 0.01 * scale if scale < collapse else math.inf)
    found = curve.collapse()
    assert found.lower < collapse <= found.im <= 1.01 * found.lower
    assert len(curve.runs) < 80 and np.all(np.diff(curve.im) > 0)


@given(st.floats(0.62, 0.93))
def test_the_lowest_collapse_counts_when_the_building_resurrects(start):
    curve = traced(lambda scale: math.inf if start * 4 <= scale <= start * 4.2 or scale > 4 else 0.01 * scale)
    assert curve.collapse().im == pytest.approx(start * 4, rel=0.01)


def test_the_first_crossing_of_a_weaving_curve_counts():
    def weaving(scale):
        return 0.005 * scale + 0.0105 * math.exp(-(((scale - 2) / 0.4) ** 2))

    scales = np.linspace(0, 5, 50_001)
    first = scales[np.argmax([weaving(scale) >= 0.02 for scale in scales])]
    crossing = traced(weaving).crossing(LIMIT)
    assert first < 2
    assert crossing.im == pytest.approx(first, rel=0.005) and crossing.upper <= 1.0051 * crossing.lower
    assert crossing.response("base_shear") == pytest.approx(20)


def test_a_building_that_hardens_without_end_is_censored():
    curve = traced(lambda scale: 0.01 * math.tanh(scale), max_intensity=6)
    for crossing in (curve.collapse(), curve.crossing(LIMIT)):
        assert (crossing.outcome, crossing.lower, crossing.upper) == (Outcome.CENSORED, 6, math.inf)
        assert math.isnan(crossing.im)


def test_a_solver_failure_hides_what_lies_above_it_and_nothing_below():
    curve = traced(lambda scale: math.nan if 3 < scale < 4 else 0.01 * scale)
    assert curve.collapse().outcome == Outcome.SOLVER_FAILURE and math.isnan(curve.collapse().im)
    assert curve.crossing(LIMIT).im == pytest.approx(2)


def test_a_collapse_passes_every_limit():
    crossing = traced(lambda scale: 0.01 * scale if scale < 1 else math.inf).crossing(LIMIT)
    assert crossing.outcome == Outcome.COLLAPSED
    assert crossing.im == pytest.approx(1, rel=0.005) and crossing.response("base_shear") == pytest.approx(
        10, rel=0.005
    )


@pytest.mark.parametrize("levels", [[0.5, 1, 4], [3, 4], [6]])
def test_a_limit_is_located_between_fixed_levels_without_adding_any(levels):
    curve = traced(softening(5), levels=levels)
    assert list(curve.im) == levels and curve.computed == len(levels)
    crossing = curve.crossing(LIMIT)
    assert (
        softening(5)(crossing.im) == pytest.approx(0.02, rel=1e-4)
        and crossing.upper <= 1.0051 * crossing.lower
    )


@pytest.mark.parametrize("options", [{}, {"levels": [1, 2, 3]}])
def test_known_analyses_are_never_repeated(options):
    first, second = Formula(softening(5)), Formula(softening(5))
    curve = traced(first, **options)
    assert replay(plan(**options), first.known).runs.tobytes() == curve.runs.tobytes()
    assert replay(plan(**options), first.known[:-1]) is None
    traced(second, first.known, limits=(Limit("max_drift", 0.013),), **options)
    before = first.known["scale_factor"][first.known["elastic"] == 0]
    assert not np.isclose(before[:, None], second.known["scale_factor"], rtol=1e-9, atol=0).any()
    assert not second.known["elastic"].any()


def test_analyses_are_repeated_only_for_histories_that_they_lack():
    building = Formula(softening(5))
    traced(building, levels=[1, 2], histories="roof")
    assert replay(plan(levels=[1, 2], histories="none"), building.known)
    again = traced(softening(5), building.known, levels=[1, 2], histories="stories")
    assert (again.computed, again.supporting) == (2, 0)


@pytest.mark.parametrize(
    ("seconds", "lanes", "sizes"),
    [
        (0.0099, 8, [208, 92]),
        (0.5, 8, [48, 48, 48, 48, 48, 60]),
        (4.0, 8, [*[16] * 18, 12]),
        (3.0, 1, [1] * 300),
    ],
    ids=["light", "heavy", "very heavy", "one at a time"],
)
def test_calls_of_the_solver_are_long_enough_to_fill_its_lanes_but_end_within_a_minute(seconds, lanes, sizes):
    curve, building = plan(levels=[0.01 * level for level in range(1, 301)]), Formula(lambda scale: 0.001)
    building.cost, building.lanes = seconds / curve.steps, lanes
    trace(building, [curve], RECORDS, {})
    assert list(map(len, building.rows)) == [*sizes, 1]  # the last is elastic


@pytest.mark.parametrize(
    ("megabytes", "sizes"), [(0.29, [104, 104, 92]), (1.0, [*[43] * 5, 85]), (4.5, [*[22] * 13, 14])]
)
def test_calls_with_histories_are_kept_small_as_far_as_the_lanes_allow(megabytes, sizes):
    curve = plan(levels=[0.01 * level for level in range(1, 301)], histories="roof")
    building = Formula(lambda scale: 0.001)
    building.cost, building.lanes = 0, 8
    trace(building, [dataclasses.replace(curve, samples=round(megabytes * 1e6 / 8))], RECORDS, {})
    assert list(map(len, building.rows)) == [*sizes, 1]
