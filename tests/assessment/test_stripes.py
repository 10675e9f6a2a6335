import dataclasses

import numpy as np
import pytest
from scipy import stats

from idacluster import InputError, assessment, motions
from idacluster.assessment.groups.datasets import meanings
from idacluster.assessment.groups.stripes import fit_stripes
from idacluster.assessment.keys import Bootstrap
from idacluster.workflow import load_workflow
from tests.assessment.conftest import failing

HAZARD = {"intensity": [0.01, 10], "annual_frequency": [1, 1e-6]}
LEVELS = [0.15, 0.25, 0.35, 0.5, 0.8, 1.2, 1.7, 2.4]


def observed(levels, records, exceeded):
    return np.repeat(levels, records), np.concatenate([np.arange(records) < count for count in exceeded])


def stripe(level, **keys):
    return {"path": "p695:far-field", "level": level, **keys}


@pytest.mark.parametrize(
    ("levels", "records", "exceeded", "expected"),
    [
        ([1, 1.5, 2], 54, [2, 25, 43], (1.5725, 0.2700)),
        (
            [.178, .274, .444, .56, .652, .79, .982, 1.246, 1.564, 2.014, 2.417, 3.021, 3.625, 4.028, 4.431, 5.035],
            45,
            [0, 0, 0, 0, 0, 4, 13, 23, 38, 41, 44, 45, 45, 45, 45, 45],
            (1.2194, 0.3101),
        ),
    ],
    ids=["three stripes", "the example of pyFragility"],
)  # fmt: skip
def test_public_counts_give_the_estimates_of_a_probit_regression(levels, records, exceeded, expected):
    assert fit_stripes(*observed(levels, records, exceeded))[:2] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    "exceeded",
    [[0, 0, 0], [9, 9, 9], [0, 0, 9], [0, 4, 9], [4, 4, 4], [6, 4, 2]],
    ids=["none", "all", "separated", "one mixed stripe", "level", "falling"],
)
def test_counts_without_a_likeliest_curve_give_none(exceeded):
    assert np.isnan(fit_stripes(*observed([1, 2, 3], 9, exceeded), Bootstrap())[:4]).all()


@pytest.mark.slow
def test_the_interval_covers_the_true_median_about_as_often_as_it_claims():
    im, random = np.repeat([0.6, 1.0, 1.5, 2.4], 20), np.random.default_rng(3)
    bootstrap = Bootstrap(resamples=200, confidence=0.9)
    fits = [fit_stripes(im, random.lognormal(np.log(1.3), 0.45, 80) <= im, bootstrap) for _ in range(150)]
    assert np.mean([fit.median_low < 1.3 < fit.median_high for fit in fits]) == pytest.approx(0.9, abs=0.06)


@pytest.fixture(scope="module")
def building(sdof):
    return sdof(period=1.0, p_delta=False)


@pytest.fixture(scope="module")
def study(analyze, building):
    """The stripes take turns with the two halves of the set."""
    names = [record.name for record in motions.read_records("p695:far-field")]
    sources = [stripe(level, select=names[place % 2 :: 2]) for place, level in enumerate(LEVELS)]
    return analyze([building], sources=sources, hazard=HAZARD)


@pytest.fixture(scope="module")
def tables(study):
    return study.tables()


@pytest.mark.slow
def test_each_record_runs_once_at_the_level_of_its_source(study, tables):
    assert {len(curve.analyses) for curve in study.cases[0].curves} == {1}
    runs = tables["runs"].isel(building=0, level=0)
    np.testing.assert_array_equal(runs.im, np.repeat(LEVELS, 22))
    np.testing.assert_allclose(runs.scale_factor * tables["records"].sa.sel(period=1), runs.im, rtol=1e-6)
    assert tables["factors"].im_limit.isnull().all() and tables["factors"].behavior_factor.isnull().all()


@pytest.mark.slow
def test_counts_and_statistics_are_over_the_records_of_each_stripe(tables):
    drifts = tables["runs"].max_drift[0, :, 0].fillna(np.inf).values.reshape(-1, 22)
    exceeded = tables["stripes"].exceeded[0]
    np.testing.assert_array_equal(exceeded, [(drifts >= 0.02).sum(axis=1), np.isinf(drifts).sum(axis=1)])
    medians = np.median(drifts, axis=1)
    found = tables["curves"].max_drift.sel(statistic="median")[0]
    np.testing.assert_allclose(found, np.where(np.isinf(medians), np.nan, medians))


@pytest.mark.slow
def test_the_fit_is_the_likeliest_for_the_counts_and_gives_the_frequency(tables):
    collapse, counts = (
        tables[group].sel(limit_state="collapse").isel(building=0) for group in ("fragility", "stripes")
    )
    median, dispersion = float(collapse.im_median), float(collapse.dispersion)

    def likelihood(median, dispersion):
        return stats.binom.logpmf(
            counts.exceeded, 22, stats.lognorm.cdf(LEVELS, dispersion, scale=median)
        ).sum()

    others = [likelihood(median * a, dispersion * b) for a, b in ((1.01, 1), (0.99, 1), (1, 1.01), (1, 0.99))]
    assert likelihood(median, dispersion) > max(others)
    assert collapse.annual_frequency == pytest.approx(1e-4 * median**-2 * np.exp(2 * dispersion**2))
    assert collapse.annual_frequency_low < collapse.annual_frequency < collapse.annual_frequency_high


@pytest.mark.slow
def test_stripes_agree_with_the_ida_within_their_intervals(analyze, building, tables):
    traced, stripes = (
        analyze([building], records=44, hazard=HAZARD).tables()["fragility"],
        tables["fragility"],
    )
    for name in ("im_median", "annual_frequency"):
        assert (stripes[f"{name}_low"] < traced[f"{name}_high"]).all()
        assert (traced[f"{name}_low"] < stripes[f"{name}_high"]).all()


@pytest.mark.slow
def test_an_analysis_without_an_answer_leaves_the_median_between_two_fits(study, tables):
    (case,) = study.cases
    curves = [failing(curve, 0) if place == 5 * 22 else curve for place, curve in enumerate(case.curves)]
    broken = study.tables([dataclasses.replace(case, curves=curves)])
    collapse = broken["fragility"].sel(limit_state="collapse")
    assert meanings(collapse.fit) == "incomplete" and collapse.annual_frequency.isnull()
    assert collapse.im_median_at_least < collapse.im_median_at_most
    assert tables["fragility"].im_median[0, -1] in (collapse.im_median_at_least, collapse.im_median_at_most)
    assert ".." in assessment.headline(broken).cells()[0][-2]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("levels", "cause"),
    [([0.01, 0.02], "Add higher stripes"), ([15, 20], "Add lower stripes"), ([0.01, 20], "near the median")],
)
def test_the_headline_says_why_there_is_no_fit(analyze, building, levels, cause):
    headline = assessment.headline(
        analyze([building], sources=[stripe(level, first=2) for level in levels]).tables()
    )
    assert any(note.startswith("Collapse: no fit for one") and cause in note for note in headline.notes)


def test_each_stripe_is_scaled_as_a_set_and_other_sources_run_at_every_level(analyze, building):
    sources = [stripe(0.4, first=2), {"path": "p695:far-field", "first": 3}]
    tables = analyze([building], sources=sources, ida={"intensity": "sa_set", "levels": [0.2, 0.4]}).tables()
    scaled = np.log(tables["runs"].scale_factor[0] * tables["records"].sa.sel(period=1))
    np.testing.assert_allclose(
        np.exp([scaled[:2, 0].mean(), *scaled[2:].mean("record")]), [0.4, 0.2, 0.4], 1e-6
    )
    assert tables["stripes"].analyses[0, 0].values.tolist() == [3, 5]


@pytest.mark.parametrize(
    ("sources", "tables", "message"),
    [
        ([stripe(1), "p695:near-field"], {}, r"sources\[2\]: has no level"),
        ([stripe(1)], {"ida": {"levels": "unscaled"}}, "a source has a level"),
        ([stripe(1)], {"ida": {"max_intensity": 2}}, "max_intensity"),
        ([stripe(1)], {"inelastic_spectra": {"ductilities": [2]}}, "same records"),
        (["p695:far-field"], {"ida": {"levels": "unscaled", "intensity": "sa_set"}}, "scales nothing"),
        (["p695:far-field"], {"ida": {"levels": "unscale"}}, "unscaled"),
    ],
)
def test_what_does_not_go_with_stripes_or_a_cloud_is_refused(building, sources, tables, message):
    with pytest.raises(InputError, match=message):
        load_workflow({"records": {"sources": sources}, "buildings": [building], **tables})
