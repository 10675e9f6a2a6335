"""A study that is cut short, or in which the solver fails, is held against the same study run to its end."""

import dataclasses

import numpy as np
import pytest

from idacluster import assessment
from idacluster.assessment.groups.datasets import meanings
from tests.assessment.conftest import failing

P695 = {"category": "Dmax", "design_requirements": "B", "test_data": "B", "modeling": "B"}
ESTIMATES = ["mean", "std", "mean_plus_sigma", "median", "p16", "p84", "min", "max"]


@pytest.fixture(scope="module")
def run(analyze, sdof):
    def with_settings(strength_ratio=0.15, **ida):
        building = sdof(period=1.0, p_delta=False, strength_ratio=strength_ratio)
        hazard = {"intensity": [0.01, 10], "annual_frequency": [1, 1e-6]}
        spectra = {"ductilities": [2], "reductions": [2]}
        return analyze([building], records=9, ida=ida, p695=P695, hazard=hazard, inelastic_spectra=spectra)

    return with_settings


@pytest.fixture(scope="module")
def whole(run):
    return run()


@pytest.fixture(scope="module")
def truth(whole):
    return whole.tables()


def broken(study, places):
    """The tables, had the solver failed in one analysis of some records."""
    (case,) = study.cases
    curves = [failing(curve, places[i]) if i in places else curve for i, curve in enumerate(case.curves)]
    return study.tables([dataclasses.replace(case, curves=curves)])


def assert_nothing_contradicts(found, truth, groups, tolerance):
    for group in groups:
        for name, variable in found[group].items():
            if "statistic" not in variable.dims or name == "energy_error":
                continue
            given, right = (each.sel(statistic=ESTIMATES).values for each in (variable, truth[group][name]))
            known = np.isfinite(given)
            np.testing.assert_allclose(given[known], right[known], rtol=tolerance, atol=1e-3, err_msg=name)
            for statistic in ("mean", "median"):
                value = truth[group][name].sel(statistic=statistic).values
                assert not (variable.sel(statistic=f"{statistic}_at_least") > value * (1 + tolerance)).any()
                assert not (variable.sel(statistic=f"{statistic}_at_most") < value * (1 - tolerance)).any()


def test_records_short_of_the_drift_limit_leave_the_mean_r_bounded_and_keep_its_median(run, truth):
    limits = np.sort(truth["factors"].im_limit[0])
    cut = run(max_intensity=float(limits[5:7].mean())).tables()
    assert_nothing_contradicts(cut, truth, ["summary", "spectra"], 0.02)
    found = cut["summary"].behavior_factor[0].to_series()
    assert found[["mean", "mean_plus_sigma", "mean_low", "mean_high", "standard_2800"]].isna().all()
    assert found[["median", "p16"]].notna().all() and found[["count", "left_out"]].tolist() == [6, 3]
    assert found["mean_at_least"] > cut["factors"].behavior_factor.mean()
    # The six that yield all have an overstrength of 1, so the other three cannot move the median.
    assert cut["summary"].overstrength.sel(statistic=ESTIMATES).drop_sel(statistic="median").isnull().all()
    headline = assessment.headline({group: cut[group] for group in cut if group != "oscillators"})
    assert f">{found['mean_at_least']:.2f}" in headline.cells()[0]
    assert any("one (3 records)" in note and "max_intensity" in note for note in headline.notes)


@pytest.mark.parametrize("place", [0, 8, -12, -6])
def test_a_solver_failure_changes_no_statistic_that_is_still_given(whole, truth, place):
    tables = broken(whole, {0: place, 4: place})
    assert_nothing_contradicts(tables, truth, ["summary", "spectra"], 1e-9)
    for group, name in (("p695", "acmr"), ("fragility", "im_median")):
        assert not (tables[group][f"{name}_at_least"] > truth[group][name] * 1.000001).any()
        assert not (tables[group][f"{name}_at_most"] < truth[group][name] * 0.999999).any()


def test_a_solver_failure_is_neither_a_collapse_nor_a_survival(whole):
    tables = broken(whole, {0: 1})
    factors, fragility = tables["factors"].isel(building=0), tables["fragility"].isel(building=0)
    assert meanings(factors.collapse_outcome)[0] == meanings(factors.limit_outcome)[0] == "solver_failure"
    assert set(meanings(fragility.fit)) == {"incomplete"}
    assert fragility.im_median.isnull().all() and fragility.annual_frequency.isnull().all()
    assert fragility.left_out.sel(limit_state="collapse") == tables["p695"].left_out == 1
    at_drift = tables["curves"].im_at_drift.sel(drift=0.05)
    assert at_drift.sel(statistic="left_out") == 1 and at_drift.sel(statistic="mean").isnull()
    assert "Some analyses did not converge: one (1 run)." in assessment.headline(tables).notes[0]


def test_a_failure_between_close_analyses_leaves_the_fragility(whole, truth):
    last_survivor = int(np.argmax(whole.cases[0].curves[0].runs["status"] != 1)) - 1
    fits = [
        each["fragility"].sel(limit_state="collapse") for each in (broken(whole, {0: last_survivor}), truth)
    ]
    assert fits[0].left_out == 1
    assert float(fits[0].im_median[0]) == pytest.approx(float(fits[1].im_median[0]), rel=0.01)


def test_one_collapse_among_censored_records_gives_no_fragility(run, truth):
    lowest = np.sort(truth["factors"].im_collapse[0])[:2]
    collapse = run(max_intensity=float(lowest.mean())).tables()["fragility"].sel(limit_state="collapse")
    assert collapse.located == 1 and meanings(collapse.fit) == "unsettled"
    assert collapse.im_median_at_least < truth["fragility"].im_median[0, -1]


def test_the_one_record_that_converged_gives_no_verdict(whole):
    tables = broken(whole, dict.fromkeys(range(1, 9), slice(3, None)))
    assert tables["p695"].s_ct.isnull() and tables["p695"].s_ct_at_least > 0
    assert (
        meanings(tables["p695"].verdict) == meanings(tables["performance_groups"].verdict) == "undetermined"
    )


def test_bounds_settle_a_verdict_if_they_lie_on_one_side(run):
    strong, short = (run(0.6, max_intensity=highest).tables() for highest in (2.0, 0.3))
    assert strong["p695"].acmr.isnull() and strong["p695"].acmr_at_least > strong["p695"].acmr_10
    assert meanings(strong["p695"].verdict) == meanings(strong["performance_groups"].verdict) == "pass"
    assert meanings(short["p695"].verdict) == "undetermined"


def test_levels_give_no_verdict_if_the_acceptable_margin_lies_between_two(run, truth):
    needed = float((truth["p695"].acmr_20 / truth["p695"].acmr * truth["p695"].s_ct)[0])
    ends = sorted([needed, float(truth["p695"].s_ct[0])])
    p695 = run(intensity="sa_set", levels=[0.9 * ends[0], 1.1 * ends[1], 1.3 * ends[1]]).tables()["p695"]
    assert p695.s_ct_at_least < truth["p695"].s_ct < p695.s_ct_at_most
    assert meanings(p695.verdict) == "undetermined"
