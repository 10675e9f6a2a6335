import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError
from scipy import optimize, stats

from idacluster.assessment.formulas.lognormal import fit_lognormal
from idacluster.assessment.keys import Bootstrap
from idacluster.assessment.settings.hazard import Hazard

MEDIAN, DISPERSION = 1.3, 0.45


def capacities(count, seed=0):
    return np.random.default_rng(seed).lognormal(np.log(MEDIAN), DISPERSION, count)


def exact(values):
    return values, values


def censored(values, highest=1.2):
    return np.minimum(values, highest), np.where(values > highest, np.inf, values)


def bracketed(values, levels=(0.6, 1.0, 1.5, 2.0)):
    edges = np.array([0, *levels, np.inf])
    above = np.searchsorted(edges, values)
    return edges[above - 1], edges[above]


def stripes(values):
    level = np.resize([0.5, 0.9, 1.4, 2.2], len(values))
    return np.where(values <= level, 0, level), np.where(values <= level, level, np.inf)


@pytest.mark.parametrize("observe", [exact, censored, bracketed, stripes])
def test_known_parameters_are_recovered(observe):
    fit = fit_lognormal(*observe(capacities(8000)))
    assert (fit.median, fit.dispersion) == pytest.approx((MEDIAN, DISPERSION), rel=0.035)


@given(st.integers(0, 10_000), st.sampled_from([censored, bracketed, stripes]))
def test_no_other_parameters_are_likelier(seed, observe):
    lower, upper = observe(capacities(44, seed))
    fit = fit_lognormal(lower, upper)

    def misfit(logs):
        with np.errstate(divide="ignore"):
            low, high = ((np.log(bound) - logs[0]) / np.exp(logs[1]) for bound in (lower, upper))
        density = stats.norm.pdf(high) / np.exp(logs[1])
        return -np.log(np.where(lower == upper, density, stats.norm.cdf(high) - stats.norm.cdf(low))).sum()

    best = np.log([fit.median, fit.dispersion])
    assert abs(optimize.approx_fprime(best, misfit)).max() < 0.01


def test_stripes_give_the_binomial_estimate():
    levels, exceeded = np.array([0.5, 1.0, 2.0]), np.array([2, 9, 17])
    lower = np.repeat([0, 0, 0, *levels], [*exceeded, *(20 - exceeded)])
    upper = np.repeat([*levels, np.inf, np.inf, np.inf], [*exceeded, *(20 - exceeded)])

    def misfit(fit):
        return -stats.binom.logpmf(exceeded, 20, stats.lognorm.cdf(levels, fit[1], scale=fit[0])).sum()

    expected = optimize.minimize(misfit, [1, 0.5], method="Nelder-Mead").x
    assert fit_lognormal(lower, upper)[:2] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("lower", "upper"),
    [
        ([1], [1]),
        ([2, 2, 2], [np.inf] * 3),
        ([1, 1, 1], [2, 2, 2]),
        ([0, 0, 1, 1], [1, 1, np.inf, np.inf]),
        ([0, 0, 2, 2], [1, 1, np.inf, np.inf]),
    ],
    ids=["one record", "all censored", "one bracket", "one level", "nothing between two levels"],
)
def test_observations_that_settle_no_curve_give_none(lower, upper):
    assert np.isnan(fit_lognormal(np.array(lower, float), np.array(upper, float), Bootstrap())[:4]).all()


@pytest.mark.slow
@pytest.mark.parametrize("observe", [exact, censored, bracketed])
def test_the_interval_covers_the_true_median_about_as_often_as_it_claims(observe):
    bootstrap = Bootstrap(resamples=200, confidence=0.9)
    fits = [fit_lognormal(*observe(capacities(44, seed)), bootstrap) for seed in range(200)]
    assert np.mean([fit.median_low < MEDIAN < fit.median_high for fit in fits]) == pytest.approx(
        0.9, abs=0.06
    )


def test_a_power_law_hazard_gives_cornells_closed_form():
    im = np.geomspace(0.05, 10, 9)
    frequency, extrapolated = Hazard(
        intensity=im.tolist(), annual_frequency=(2e-4 * im**-2.5).tolist()
    ).frequency(MEDIAN, DISPERSION)
    assert frequency == pytest.approx(2e-4 * MEDIAN**-2.5 * np.exp((2.5 * DISPERSION) ** 2 / 2), rel=1e-6)
    assert extrapolated < 1e-6


def test_a_curved_hazard_gives_the_integral_of_the_fragility_over_it():
    im = np.geomspace(0.01, 20, 4000)
    rate = 0.05 * np.exp(-5 * np.sqrt(im))
    fragility = stats.lognorm.cdf(im, DISPERSION, scale=MEDIAN)
    hazard = Hazard(intensity=im[::40].tolist(), annual_frequency=rate[::40].tolist())
    assert hazard.frequency(MEDIAN, DISPERSION)[0] == pytest.approx(-np.trapezoid(fragility, rate), rel=2e-3)


def test_a_short_hazard_curve_says_how_much_was_extrapolated():
    assert (
        Hazard(intensity=(0.01, 0.1), annual_frequency=(0.1, 0.001)).frequency(MEDIAN, DISPERSION)[1] > 0.99
    )


@pytest.mark.parametrize(
    "text",
    [
        "0 1\n0.1 0.01\n0.5 0.001\n9 0\n",
        "Sa (g),annual frequency\n0.5,1e-3\n0.1,1e-2\n",
        "Return period (years);PGA (cm/s2)\n100;98,0665\n1000;490,3325\n",
    ],
)
def test_a_hazard_file_is_taken_into_the_workflow(tmp_path, text):
    (tmp_path / "site.csv").write_text(text, encoding="utf-8")
    hazard = Hazard.model_validate({"path": "site.csv"}, context={"folder": tmp_path})
    assert hazard.intensity == pytest.approx((0.1, 0.5))
    assert hazard.annual_frequency == pytest.approx((0.01, 0.001))
    assert Hazard.model_validate(hazard.model_dump(mode="json")) == hazard


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Sa,probability\n0.1,0.5\n0.5,0.02\n", "holds probabilities"),
        ("0.1 100\n0.5 1000\n", "return periods"),
        ("-2.3 -4.6\n-0.7 -6.9\n", "logarithms"),
        ("PGV (cm/s),rate\n10,0.01\n50,0.001\n", "m/s"),
        ("0.1 0.01\n0.1 0.001\n", "each once"),
    ],
)
def test_a_hazard_file_that_would_mislead_is_refused(tmp_path, text, cause):
    (tmp_path / "site.csv").write_text(text, encoding="utf-8")
    with pytest.raises(ValidationError, match=cause):
        Hazard.model_validate({"path": "site.csv"}, context={"folder": tmp_path})
