import dataclasses

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

from idacluster import assessment
from idacluster.assessment.demands import Demands
from idacluster.assessment.groups import cloud
from idacluster.assessment.groups.datasets import meanings
from idacluster.assessment.keys import Bootstrap
from idacluster.assessment.settings.hazard import Hazard
from idacluster.solver.interface import Status, new_analyses
from tests.assessment.conftest import failing

HAZARD = {"intensity": [0.01, 10], "annual_frequency": [1, 1e-6]}
DRIFT, FEW = cloud.RESPONSES.index("max_drift"), Bootstrap(resamples=100, confidence=0.9)


def assessed(im, drifts, collapsed, hazard=None):
    """With a limit at a drift of 2%."""
    analyses = new_analyses(len(im), 1)
    analyses["status"] = np.where(collapsed, Status.COLLAPSED, Status.OK)
    analyses["max_drift"] = np.where(collapsed, np.nan, drifts)
    ratios = {"limit": np.where(collapsed, np.inf, drifts / 0.02), "collapse": np.where(collapsed, np.inf, 0)}
    return cloud.assess(Demands(im, analyses, ratios), hazard, FEW)


def drawn(count, seed=0, collapse=1.5):
    """Drifts of 0.03·im^1.1 with a dispersion of 0.35, and log-odds of collapse of 4·ln(im / collapse)."""
    random = np.random.default_rng(seed)
    im = np.sort(random.lognormal(np.log(0.7), 0.7, count))
    drifts = 0.03 * im**1.1 * random.lognormal(0, 0.35, count)
    return im, drifts, random.random(count) < special.expit(4 * np.log(im / collapse))


def true_probability(im):
    collapse = special.expit(4 * np.log(im / 1.5))
    return collapse + (1 - collapse) * stats.norm.cdf(np.log(0.03 * im**1.1 / 0.02) / 0.35)


TRUE_MEDIAN = optimize.brentq(lambda im: true_probability(im) - 0.5, 0.1, 3)


def test_a_known_fragility_and_its_frequency_are_recovered():
    row, (limit, collapse) = assessed(*drawn(6000), Hazard(**HAZARD))
    line = [row[name][DRIFT] for name in ("intercept", "slope", "dispersion")]
    assert line == pytest.approx([np.log(0.03), 1.1, 0.35], abs=0.02)
    assert [row["collapse_slope"], collapse.median, limit.median] == pytest.approx(
        [4, 1.5, TRUE_MEDIAN], rel=0.04
    )
    np.testing.assert_allclose(row["probability"][0], true_probability(row["im"]), atol=0.015)
    frequency = integrate.quad(
        lambda im: true_probability(im) * 2e-4 * im**-3, 0.01, 100, points=[0.3, 1, 3]
    )[0]
    assert limit.frequency[0] == pytest.approx(frequency, rel=0.05)


def test_the_regressions_are_those_of_scipy():
    im, drifts, collapsed = drawn(40)
    row, _ = assessed(im, drifts, collapsed)
    x, y = np.log(im[~collapsed]), np.log(drifts[~collapsed])
    line = stats.linregress(x, y)
    dispersion = np.std(y - line.intercept - line.slope * x, ddof=2)
    found = [row[name][DRIFT] for name in ("intercept", "slope", "dispersion")]
    assert found == pytest.approx([line.intercept, line.slope, dispersion])

    def misfit(coefficients):
        return -stats.bernoulli.logpmf(collapsed, special.expit(np.polyval(coefficients, np.log(im)))).sum()

    likeliest = optimize.minimize(misfit, [1, 0]).x
    assert [row["collapse_slope"], row["collapse_intercept"]] == pytest.approx(likeliest, rel=1e-4)


def test_without_collapses_the_fragility_is_lognormal_and_collapse_has_none():
    row, (limit, collapse) = assessed(*drawn(30, collapse=1e9), Hazard(**HAZARD))
    intercept, slope, dispersion = (row[name][DRIFT] for name in ("intercept", "slope", "dispersion"))
    median, beta = (0.02 / np.exp(intercept)) ** (1 / slope), dispersion / slope
    assert (limit.median, limit.dispersion) == pytest.approx((median, beta))
    assert limit.frequency[0] == pytest.approx(1e-4 * median**-2 * np.exp(2 * beta**2), rel=1e-3)
    assert collapse.fit == "unsettled" and np.isnan(collapse.median)


@pytest.mark.slow
def test_the_interval_covers_the_true_median_about_as_often_as_it_claims():
    ends = np.array([assessed(*drawn(80, seed))[1][0].interval for seed in range(100)])
    assert np.mean((ends[:, 0] < TRUE_MEDIAN) & (ends[:, 1] > TRUE_MEDIAN)) == pytest.approx(0.9, abs=0.08)


def test_collapses_above_every_survival_settle_only_the_states_well_below_them():
    im, drifts, _ = drawn(40)
    far, near = (assessed(im, drifts, im > lowest)[1] for lowest in (1.5, 0.7))
    assert [each.fit for each in (*far, *near)] == ["ok", "unsettled", "unsettled", "unsettled"]


def test_one_collapse_gives_a_regression_but_no_fragility():
    im, drifts, _ = drawn(40)
    row, (_, collapse) = assessed(im, drifts, im == im[-2])
    assert row["collapse_slope"] > 0 and collapse.fit == "unsettled"


def test_a_response_that_falls_with_the_intensity_gives_no_fragility():
    im, drifts, collapsed = drawn(20, collapse=1e9)
    assert assessed(im, drifts[::-1], collapsed)[1][0].fit == "unsettled"


@pytest.fixture(scope="module")
def building(sdof):
    return sdof(period=1.0, strength_ratio=0.1, height=5.0)


@pytest.fixture(scope="module")
def study(analyze, building):
    return analyze([building], records=44, ida={"levels": "unscaled"}, hazard=HAZARD)


def test_each_record_runs_once_as_it_is(study):
    tables = study.tables()
    assert {len(curve.analyses) for curve in study.cases[0].curves} == {1}
    runs = tables["runs"].isel(building=0, level=0)
    assert (runs.scale_factor == 1).all()
    stood = runs.dropna("record", subset=["max_drift"])
    assert 0 < tables["cloud"].collapsed == 44 - stood.sizes["record"]
    slope = np.polyfit(np.log(stood.im), np.log(stood.max_drift), 1)[0]
    assert tables["cloud"].slope.sel(response="max_drift")[0] == pytest.approx(slope)
    assert meanings(tables["cloud"].fit.sel(response="park_ang")) == "not_positive"


@pytest.mark.slow
def test_a_cloud_and_the_ida_agree_within_their_intervals(analyze, building, study):
    traced, fitted = analyze([building], records=44).tables()["fragility"], study.tables()["fragility"]
    assert (fitted.im_median_low < traced.im_median_high).all()
    assert (traced.im_median_low < fitted.im_median_high).all()


def test_an_analysis_without_an_answer_leaves_no_fit(study):
    (case,) = study.cases
    tables = study.tables([dataclasses.replace(case, curves=[failing(case.curves[0], 0), *case.curves[1:]])])
    assert tables["cloud"].slope.isnull().all() and tables["cloud"].collapse_slope.isnull()
    assert set(meanings(tables["fragility"].fit).ravel()) == {"incomplete"}
    assert any("without an answer could change it" in note for note in assessment.headline(tables).notes)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"records": 2}, "too few analyses"),
        ({"ida": {"levels": "unscaled", "intensity": "scale"}}, "one intensity"),
        ({}, "no record brought it about"),
        ({}, "is extrapolated"),
    ],
)
def test_the_headline_says_why_there_is_no_fit_or_that_it_is_extrapolated(analyze, sdof, keys, cause):
    tables = analyze([sdof(height=50.0)], **{"records": 5, "ida": {"levels": "unscaled"}, **keys}).tables()
    assert any(cause in note for note in assessment.headline(tables).notes)
