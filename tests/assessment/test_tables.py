import dataclasses
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr
from zarr.storage import MemoryStore

from idacluster import assessment, ida, motions
from idacluster.assessment.groups.datasets import meanings
from idacluster.solver.interface import PATTERNS, Pushover, Status
from idacluster.units import GRAVITY
from tests.assessment.conftest import failing

SPECTRUM = {"code": "standard-2800", "pga": 0.35, "site_class": "II"}
P695 = {"category": "Dmax", "design_requirements": "B", "test_data": "B", "modeling": "B"}


@pytest.fixture(scope="module")
def traced(analyze, sdof, shear):
    swept = {key: value for key, value in sdof("s", p_delta=False).items() if key != "period"}
    return analyze(
        [
            shear(damage={"ultimate": 0.06}, design_base_shear=1500),
            {**swept, "sweep": {"period": [0.5, 1.0]}},
        ],
        spectrum=SPECTRUM,
        limit_states={
            "either": {"max_drift": 0.005, "floor_acceleration": 0.55},
            "shaking": {"floor_acceleration": 0.55},
            "swaying": {"max_drift": 0.005},
            "worst story": {"story_park_ang": 0.4},
            "uneven": {"story_drift_factor": 0.6},
        },
        hazard={"intensity": [0.01, 10], "annual_frequency": [1, 1e-6], "buildings": "four"},
        target={},
        p695=P695,
        inelastic_spectra={"ductilities": [2]},
    )


@pytest.fixture(scope="module")
def tables(traced):
    return traced.tables()


def rerun(traced, im, **options):
    """The first building under every record, at an intensity for each."""
    case = traced.cases[0]
    jobs = [
        (curve.plan.shaking(record), each / curve.plan.unit_intensity)
        for curve, record, each in zip(case.curves, traced.study.records, np.asarray(im), strict=True)
    ]
    return ida.prepare(case.building).analyze(jobs, collapse_drift=0.1, **options)[0]


def test_factors_are_those_of_analyses_run_at_the_limit(traced, tables):
    factors = tables["factors"].sel(building="four")
    inelastic, elastic = rerun(traced, factors.im_limit), rerun(traced, factors.im_limit, elastic=True)
    np.testing.assert_allclose(inelastic["max_drift"], 0.025 if factors.t1 < 0.7 else 0.02, rtol=0.005)
    np.testing.assert_allclose(factors.overstrength, inelastic["base_shear"] / 1500, rtol=0.002)
    np.testing.assert_allclose(factors.behavior_factor, elastic["base_shear"] / 1500, rtol=1e-6)
    np.testing.assert_allclose(factors.story_drift, inelastic["story_drift"], rtol=0.03)


def test_the_story_drifts_of_a_coarse_curve_are_those_at_the_limit_too(analyze, sdof):
    factors = analyze([sdof()], records=3, ida={"precision": "coarse"}).tables()["factors"]
    np.testing.assert_allclose(factors.story_drift, 0.02)


def test_an_oscillators_factors_follow_from_its_spectrum(tables):
    factors, records = tables["factors"].sel(building="s-1"), tables["records"]
    sa = records.sa.sel(period=1.0)
    np.testing.assert_allclose(factors.overstrength, 1)
    np.testing.assert_allclose(factors.behavior_factor, factors.im_limit / 0.15, rtol=0.005)
    np.testing.assert_allclose(factors.force_amplification, sa / records.pga, rtol=0.005)
    np.testing.assert_allclose(
        factors.displacement_amplification * records.pgd, sa * GRAVITY / (2 * np.pi) ** 2, rtol=0.005
    )
    ductility = 0.02 * 4 / (0.15 * GRAVITY / (2 * np.pi) ** 2)
    np.testing.assert_allclose(factors.behavior_factor_paulay_priestley, ductility, rtol=1e-5)
    assert tables["summary"].design_amplification.sel(building="s-0.5") == pytest.approx(2.5)


def test_the_summary_is_over_the_records_of_the_factors(tables):
    values, summary = tables["factors"].behavior_factor, tables["summary"].behavior_factor
    expected = values.mean("record") + values.std("record", ddof=1)
    np.testing.assert_allclose(summary.sel(statistic="mean_plus_sigma"), expected)
    np.testing.assert_allclose(summary.sel(statistic="standard_2800"), values.mean("record"))
    assert (summary.sel(statistic="mean_low") < summary.sel(statistic="mean")).all()


def test_a_limit_state_is_reached_at_the_first_of_its_limits(tables):
    im = tables["fragility"].im.sel(building="four")
    both = im.sel(limit_state=["shaking", "swaying"])
    np.testing.assert_array_equal(im.sel(limit_state="either"), both.min("limit_state"))
    assert set(both.argmin("limit_state").to_numpy()) == {0, 1}


def test_derived_responses_can_define_a_limit_state(traced, tables):
    im = tables["fragility"].im.sel(building="four")
    worst = rerun(traced, im.sel(limit_state="worst story"))["story_park_ang"].max(axis=1)
    np.testing.assert_allclose(worst, 0.4, rtol=0.005)
    percent = 100 * rerun(traced, im.sel(limit_state="uneven"))["story_drift"]
    factor = percent.std(axis=1, ddof=1) / percent.mean(axis=1) * np.sqrt((percent**2).sum(axis=1) / 3)
    np.testing.assert_allclose(factor, 0.6, rtol=0.005)


def test_a_limit_state_that_a_building_cannot_show_is_nan_with_its_reason(tables):
    state = tables["fragility"].sel(building="s-1", limit_state="uneven")
    assert state.im_median.isnull() and state.left_out == 8
    assert set(meanings(state.outcome)) == {"undefined"}
    assert any("Uneven" in note and "s-1" in note for note in assessment.headline(tables).notes)


def test_only_the_buildings_of_a_hazard_curve_get_a_frequency(tables):
    collapse = tables["fragility"].sel(limit_state="collapse")
    expected = 1e-4 * collapse.im_median**-2 * np.exp(2 * collapse.dispersion**2)
    np.testing.assert_allclose(collapse.annual_frequency, [expected[0], np.nan, np.nan], rtol=1e-6)
    logs = np.random.default_rng(5).choice(np.log(collapse.im[0]), (4000, 8))
    ends = np.percentile(1e-4 * np.exp(2 * logs.var(axis=1) - 2 * logs.mean(axis=1)), [2.5, 97.5])
    np.testing.assert_allclose(
        [collapse.annual_frequency_low[0], collapse.annual_frequency_high[0]], ends, rtol=0.1
    )


@pytest.mark.slow
def test_one_hazard_curve_of_sa_for_several_periods_is_remarked_on(traced, tables):
    shared = traced.workflow.hazard[0].model_copy(update={"buildings": ("*",)})
    everywhere = traced._replace(workflow=traced.workflow.model_copy(update={"hazard": (shared,)})).tables()
    remarks = [
        [note for note in assessment.headline(each).notes if "holds for one" in note]
        for each in (tables, everywhere)
    ]
    assert list(map(len, remarks)) == [0, 1]


def test_summarized_curves_pass_through_the_limit_and_end_at_collapse(tables):
    curves, summary = tables["curves"].sel(building="s-1"), tables["summary"].sel(building="s-1")
    for drift, name in ((0.02, "im_limit"), (0.1, "im_collapse")):
        np.testing.assert_allclose(
            curves.im_at_drift.sel(drift=drift), summary[name].sel(statistic=curves.statistic)
        )
    collapses = tables["factors"].im_collapse.sel(building="s-1")
    np.testing.assert_array_equal(curves.collapsed, (collapses <= curves.im).sum("record"))
    np.testing.assert_array_equal(curves.max_drift.sel(statistic="mean").isnull(), curves.collapsed > 0)
    np.testing.assert_array_equal(curves.max_drift.sel(statistic="median").isnull(), curves.collapsed >= 4)
    elastic = curves.isel(level=0)
    expected = elastic.im * GRAVITY / (2 * np.pi) ** 2
    np.testing.assert_allclose(elastic.roof_displacement.sel(statistic="median"), expected, rtol=0.005)


def test_a_building_on_which_everything_fails_gives_nothing_and_says_so(traced):
    case = traced.cases[1]
    stuck = Pushover(np.zeros(1), np.zeros(1), np.zeros((1, 1)), 0.0, 0.0, "not_converged")
    properties = dataclasses.replace(case.properties, pushovers=dict.fromkeys(PATTERNS, stuck))
    curves = [failing(curve, slice(None)) for curve in case.curves]
    curves = [dataclasses.replace(curve, elastic=curve.runs[:1]) for curve in curves]
    tables = traced.tables([assessment.Case(case.building, properties, curves)])
    headline = assessment.headline(tables)
    assert set(headline.cells()[0][2:]) == {"-"}
    assert tables["pushover"].behavior_factor.isnull().all() and tables["target"].displacement.isnull().all()
    assert all(
        words in " ".join(headline.notes) for words in ("stopped converging", "elastic analysis failed")
    )


@pytest.mark.slow
def test_an_imported_curve_keeps_the_roof_and_the_effective_mass_of_its_building(analyze):
    curve = {"displacement": [0, 0.03, 0.3], "base_shear": [0, 900, 1000]}
    building = {"name": "a", "type": "pushover", "stories": 3, "height": 3, "mass": 100, "curve": curve}
    options = {"records": 1, "ida": {"levels": [0.1]}, "spectrum": SPECTRUM, "target": {}}
    target = analyze([building], **options).tables()["target"].isel(building=0, pattern=0, code=0)
    assert target.c0 == pytest.approx(9 / 7)
    assert target.reduction == pytest.approx(float(target.sa) * GRAVITY * 200 * 9 / 7 / 900, rel=1e-3)


def test_censored_curves_keep_the_median_and_lose_the_mean(analyze, sdof, tables):
    full = tables["factors"].im_collapse.sel(building="s-1")
    highest = float(np.sort(full)[5:7].mean())
    cut = analyze([sdof(period=1.0, p_delta=False)], ida={"max_intensity": highest}).tables()
    collapse = cut["summary"].im_collapse.isel(building=0)
    assert collapse.sel(statistic="median") == pytest.approx(float(full.median()), rel=0.015)
    assert collapse.sel(statistic="mean").isnull()
    assert (
        cut["fragility"].censored.sel(limit_state="collapse")
        == cut["factors"].im_collapse.isnull().sum()
        == 2
    )
    assert any("one (2 records)" in note and "censored" in note for note in assessment.headline(cut).notes)


def test_fixed_levels_bracket_collapse_and_the_median_comes_from_the_brackets(analyze, sdof, tables):
    levels = [0.5, 1.0, 1.5, 2.0, 3.0, 4.0]
    fixed = analyze([sdof(period=1.0, p_delta=False)], ida={"levels": levels}).tables()
    headline, fitted = assessment.headline(fixed), tables["fragility"].im_median.sel(building="s-1")[-1]
    assert headline.rows[0]["im_collapse_median"] == pytest.approx(float(fitted), rel=0.08)
    assert any("only bracket" in note for note in headline.notes)
    assert fixed["runs"].im[0, 0].to_numpy().tolist() == fixed["curves"].im[0].to_numpy().tolist() == levels
    median = fixed["runs"].max_drift.isel(building=0, level=0).median()
    assert fixed["curves"].max_drift.sel(statistic="median")[0, 0] == pytest.approx(median)


def test_parts_join_into_what_one_call_gives(traced, tables):
    parts = [assessment.tabulate([case], traced.study, traced.workflow) for case in traced.cases]
    for group, table in assessment.join(parts).items():
        xr.testing.assert_identical(table, tables[group])
    padding = tables["runs"].where(tables["runs"].im.isnull()).status
    assert padding.count() > 0 and padding.max() == Status.NOT_RUN


def test_a_building_that_could_not_be_analyzed_stays_in_every_table_as_a_blank(traced):
    study, workflow = traced.study, traced.workflow
    blanked = assessment.with_blanks(
        assessment.tabulate(traced.cases[1:], study, workflow), workflow.buildings, workflow
    )
    blanked |= assessment.conclude(blanked, study, workflow)
    assert blanked["summary"].behavior_factor.sel(building="four", statistic="count") == 0
    assert set(meanings(blanked["factors"].collapse_outcome[0])) == {"solver_failure"}
    assert meanings(blanked["performance_groups"].verdict)[0] != "pass"
    assert assessment.headline(blanked).notes[0] == "Could not be analyzed at all: four."


def test_swept_values_select_and_group_and_give_way_to_variables(tables):
    np.testing.assert_array_equal(tables["summary"].period, [np.nan, 0.5, 1.0])
    assert tables["summary"].t1.groupby("period").mean().to_numpy() == pytest.approx([0.5, 1.0])
    assert tables["modes"].period.dims == ("building", "mode")
    np.testing.assert_array_equal(tables["modes"].swept_period, tables["summary"].period)


@pytest.mark.slow
def test_every_variable_says_what_it_is_and_survives_zarr_and_netcdf(tables, tmp_path):
    assert {"runs", "fragility", "target", "p695", "spectra"} <= set(tables) <= set(assessment.GROUPS)
    for group, table in tables.items():
        for variable in table.variables.values():
            assert variable.attrs["units"] and variable.attrs["long_name"]
            assert set(variable.attrs.get("ancillary_variables", "").split()) <= set(table)
        store = MemoryStore()
        table.to_zarr(store, group=group, consolidated=False)
        xr.testing.assert_equal(xr.open_zarr(store, group=group, consolidated=False, chunks=None), table)
        table.to_netcdf(tmp_path / "table.nc", engine="scipy")
        xr.testing.assert_equal(xr.load_dataset(tmp_path / "table.nc", engine="scipy"), table)


def test_records_are_described(traced, tables):
    record, row = traced.study.records[0], tables["records"].isel(record=0)
    assert (row.content_hash, row.event, row.rsn) == (record.key, "Northridge", 953)
    assert row.sa.sel(period=0) == row.pga == motions.pga(record)
    assert tables["records"].amplification.sel(statistic="mean", period=0) == 1


def test_the_headline_has_a_line_of_text_for_each_building(tables):
    headline = assessment.headline({group: table for group, table in tables.items() if group != "runs"})
    assert [cells[:3] for cells in headline.cells()[1:]] == [
        ["s-0.5", "0.500", "1.00"],
        ["s-1", "1.00", "1.00"],
    ]
    assert headline.rows[2]["reduction_factor_2_mean"] == pytest.approx(2, rel=0.3)
    assert any("44 far-field records" in note for note in headline.notes)
    assert headline.columns["im_collapse_median"] == "median collapse (g)"


@pytest.mark.slow
def test_the_headline_of_a_linear_study_shows_amplifications(analyze, sdof):
    headline = assessment.headline(
        analyze([sdof(hysteresis={"law": "elastic"})], ida={"levels": [0.1]}).tables()
    )
    assert list(headline.columns.values())[2:] == ["B mean", "B mean+σ", "D mean", "D mean+σ"]
    assert len(headline.notes) == 1 and "censored" in headline.notes[0]


@pytest.mark.slow
def test_the_settings_load_without_the_table_libraries():
    code = "import sys; from idacluster.assessment import Assessment, Case; print('pandas' in sys.modules)"
    assert (
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "False"
    )
