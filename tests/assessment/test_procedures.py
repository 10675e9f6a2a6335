"""Pushover factors, target displacement, C1 and C2, FEMA P695 and inelastic spectra, from analyses."""

import numpy as np
import pytest

from idacluster import assessment, motions
from idacluster.assessment.groups.datasets import meanings
from idacluster.units import GRAVITY

SPECTRUM = {"code": "asce-7", "sds": 1.0, "sd1": 0.6}
P695 = {"category": "Dmax", "design_requirements": "B", "test_data": "B", "modeling": "B"}
ONE_RUN = {"records": 1, "ida": {"levels": [0.01]}}


def spectral_displacement(sa, period):
    return sa * GRAVITY * (period / (2 * np.pi)) ** 2


def test_p_delta_ends_an_oscillators_capacity_where_a_fifth_of_the_strength_is_gone(analyze, sdof):
    pushover = analyze([sdof()], **ONE_RUN).tables()["pushover"].isel(building=0, pattern=0)
    yielding = spectral_displacement(0.15, 0.8)
    ultimate = yielding + 0.2 * (0.15 * 4 - yielding)
    assert meanings(pushover.ending) == "strength_loss"
    assert pushover.ultimate_displacement == pytest.approx(ultimate)
    assert pushover.story_drift == pytest.approx([ultimate / 4])
    assert pushover.ductility.sel(idealization="fema356") == pytest.approx(ultimate / yielding)


def test_factors_from_a_pushover_follow_the_settings(analyze, sdof):
    settings = {"ultimate_drift": 0.03, "overstrength": 2.5, "damping": 0.065, "frame_lines": 3}
    tables = analyze([sdof(period=1.2, p_delta=False)], factors=settings, **ONE_RUN).tables()
    pushover, ductility = tables["pushover"], 0.12 / spectral_displacement(0.15, 1.2)
    np.testing.assert_allclose(pushover.deflection_amplification, 2.5 * ductility)
    np.testing.assert_allclose(
        pushover.behavior_factor.sel(relation="newmark_hall"), 0.86 * 1.06 * 2.5 * ductility
    )
    assert set(meanings(pushover.ending).ravel()) == {"drift"}


def test_an_oscillators_target_displacement_is_that_of_the_formulas(analyze, sdof):
    building = sdof(period=0.4, strength_ratio=0.25, p_delta=False)
    tables = analyze([building], spectrum=SPECTRUM, target={"site_class": "C"}, **ONE_RUN).tables()
    fema356 = min((1 + 3 * 0.6 / 0.4) / 4, 1.2) * (1.3 - 0.2 * 0.3 / 0.5)
    fema440 = (1 + 3 / (90 * 0.16)) * (1 + (3 / 0.4) ** 2 / 800)
    expected = spectral_displacement(1.0, 0.4) * np.array([fema356, fema440])
    np.testing.assert_allclose(tables["target"].displacement[0, 0], expected, rtol=1e-5)


def test_a_falling_branch_raises_the_target_and_may_put_it_beyond_the_capacity(analyze, sdof):
    tables = analyze([sdof(height=2.0)], spectrum=SPECTRUM, target={}, **ONE_RUN).tables()
    target = tables["target"].isel(building=0, pattern=0, code=0)
    stability = spectral_displacement(1, 0.8) / 2
    expected = 1 + stability / (1 - stability) * (target.reduction - 1) ** 1.5 / target.effective_period
    assert target.c3 == pytest.approx(float(expected), rel=1e-4)
    assert meanings(target.validity) == "beyond_capacity"
    assert any("beyond the usable" in note for note in assessment.headline(tables).notes)


def test_the_idealization_balances_the_area_up_to_the_target_that_it_gives(analyze, shear):
    building = shear(strength={"base": 3500, "top": 1400}, hysteresis={"law": "bilinear", "hardening": 0.1})
    tables = analyze([building], spectrum=SPECTRUM, target={"c0": "table"}, **ONE_RUN).tables()
    target, curve = (
        tables["target"].isel(building=0, pattern=1, code=0),
        tables["pushover"].isel(building=0, pattern=1),
    )
    along = np.linspace(0, float(target.displacement), 5000)
    steps = curve[["roof_displacement", "base_shear"]].dropna("step")
    area = np.trapezoid(np.interp(along, steps.roof_displacement, steps.base_shear), along)
    corners = [0, target.yield_shear, target.base_shear], [0, target.yield_displacement, target.displacement]
    assert np.trapezoid(*corners) == pytest.approx(area, rel=1e-4)
    assert target.c0 == pytest.approx(1.35)


def test_a_spectrum_table_that_is_too_short_is_said_to_be(analyze, sdof):
    spectrum = {"code": "table", "period": [0, 0.5], "sa": [0.3, 0.8]}
    tables = analyze([sdof()], spectrum=spectrum, target={}, **ONE_RUN).tables()
    assert tables["target"].displacement.isnull().all()
    assert any("does not cover" in note for note in assessment.headline(tables).notes)


@pytest.mark.slow
def test_measured_coefficients_are_ratios_of_mean_roof_displacements(analyze, sdof):
    shape = {"period": 0.3, "strength_ratio": 0.25, "height": 1.0, "p_delta": False}
    laws = {
        "plain": {"law": "bilinear"},
        "soft": {"law": "bilinear", "hardening": 0.2},
        "other": {"law": "bilinear"},
    }
    tables = analyze(
        [sdof(name, hysteresis=law, **shape) for name, law in laws.items()],
        ida={"levels": [0.2, 0.75, 2.0]},
        spectrum=SPECTRUM,
        pairs=[{"reference": "plain", "buildings": "so*"}],
    ).tables()
    found, roof = tables["coefficients"].sel(building="soft"), tables["runs"].roof_displacement
    means = roof.mean("record", skipna=False)
    assert tables["coefficients"].building.to_numpy().tolist() == ["plain", "soft"]
    np.testing.assert_allclose(found.c2, means.sel(building="soft") / means.sel(building="plain"))
    np.testing.assert_allclose(
        found.c1, means.sel(building="plain") / spectral_displacement(found.im, 0.3), rtol=0.01
    )
    np.testing.assert_allclose(
        found.c2_code.sel(code="fema440")[:2], [1, 1 + (2 / 0.3) ** 2 / 800], rtol=1e-5
    )
    assert found.c2_from_target.sel(code="fema440")[0] == pytest.approx(1, rel=0.01)
    assert found.left_out[0] == 0 and found.left_out[2] > 0 and found.c2[2].isnull()
    assert any("too low" in note for note in assessment.headline(tables).notes)


@pytest.fixture(scope="module")
def archetypes(analyze, sdof):
    def evaluate(intensity):
        buildings = [
            sdof("weak", strength_ratio=0.05),
            sdof("strong", strength_ratio=0.6, design_base_shear=1.0),
        ]
        settings = P695 | {"periods": {"*": 0.7}, "groups": {"both": "*", "good": ["strong"]}}
        return analyze(buildings, records=9, ida={"intensity": intensity}, p695=settings)

    return evaluate("sa_set"), evaluate("pga")


def test_half_of_the_set_collapses_when_it_is_scaled_as_a_whole_to_s_ct(archetypes):
    tables, records = archetypes[0].tables(), archetypes[0].study.records
    normalized = [record.normalization * motions.spectral_acceleration(record, 0.7) for record in records]
    whole_set = tables["p695"].s_ct / np.exp(np.mean(np.log(normalized)))
    runs = tables["runs"]
    lowest = runs.scale_factor.where(meanings(runs.status) == "collapsed").min("level")
    np.testing.assert_allclose((lowest / tables["records"].normalization).median("record"), whole_set)


def test_the_margins_do_not_depend_on_the_intensity_measure(archetypes):
    np.testing.assert_allclose(*(each.tables()["p695"].acmr for each in archetypes), rtol=0.011)


def test_archetypes_and_groups_pass_or_fail(archetypes):
    tables = archetypes[0].tables()
    strong, groups = tables["p695"].sel(building="strong"), tables["performance_groups"]
    yielding = spectral_displacement(0.6, 0.8)
    assert strong.ductility == pytest.approx(0.1 * 4 / yielding)
    assert strong.overstrength == pytest.approx(GRAVITY * (0.6 - yielding / 4))
    assert strong.acmr == pytest.approx(strong.ssf * strong.s_ct / (0.9 / 0.7))
    assert meanings(tables["p695"].verdict).tolist() == ["fail", "pass"]
    assert meanings(groups.verdict).tolist() == ["fail", "pass"]
    assert groups.acmr.sel(group="both") == pytest.approx(tables["p695"].acmr.mean())


@pytest.mark.slow
def test_inelastic_spectra_agree_with_oscillators_of_those_strengths_under_the_unscaled_record(analyze, sdof):
    shape = {"height": 50.0, "p_delta": False, "damping": {"ratio": 0.02}}
    spectra = {"ductilities": [1, 4], "reductions": [1, 3]}
    found = analyze(
        [sdof("a", period=1.0, **shape), sdof("b", period=0.4, **shape)], records=1, inelastic_spectra=spectra
    )
    table = found.tables()["spectra"]
    assert table.series.to_numpy().tolist() == ["bilinear, damping 0.02"]
    assert table.period.to_numpy().tolist() == [0.4, 1.0]
    mean = table.sel(statistic="mean", period=0.4).isel(series=0)
    assert [mean.reduction_factor[0], mean.ductility_demand[0]] == pytest.approx([1, 1], rel=0.01)

    elastic = float(motions.spectral_acceleration(found.study.records[0], 0.4, damping=0.02))
    reductions = [3, *float(mean.reduction_factor[1]) * np.linspace(1, 0.5, 11)]
    direct = [sdof(str(i), period=0.4, strength_ratio=elastic / r, **shape) for i, r in enumerate(reductions)]
    ductility = (
        analyze(direct, records=1, ida={"intensity": "scale", "levels": [1]}).tables()["runs"].ductility
    )
    at_strength, at_ductility, *stronger = ductility.to_numpy().ravel()
    assert [at_strength, at_ductility] == pytest.approx([float(mean.ductility_demand[1]), 4], rel=0.01)
    assert max(stronger) < 4
    assert mean.displacement_ratio[1] == pytest.approx(at_strength / 3, rel=0.01)
