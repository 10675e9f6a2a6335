import io
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest

import idacluster
from idacluster import InputError, figures
from idacluster.assessment.notes.phrases import state_name
from idacluster.report import save_overview
from idacluster.report.plots.drawing import legend, literal, new_figure, rendered, save_figure


@pytest.fixture
def ax():
    return new_figure()[1][0]


def drawn(ax, label):
    (artist,) = [each for each in (*ax.lines, *ax.collections) if each.get_label().startswith(label)]
    return artist


def texts(ax):
    return {each.text for each in ElementTree.fromstring(rendered(ax.figure, "svg")).findall(".//{*}text")}


def test_flatlines_lie_at_the_collapse_intensities(sweep, ax):
    assert figures.ida_curves(sweep, "a-b-1-0", ax=ax) is ax
    heights = [line[-1, 1] for line in drawn(ax, "Collapse").get_segments()]
    np.testing.assert_allclose(heights, sweep.factors["im_collapse"].sel(building="a-b-1-0"))
    assert drawn(ax, "Median").get_ydata()[-1] == pytest.approx(np.median(heights))
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Peak story drift (%)", "Sa(T₁, 5%) (g)")


def test_an_unconverged_run_is_a_marked_gap_and_no_collapse(unconverged, ax):
    figures.ida_curves(unconverged, "plain", ax=ax)
    assert drawn(ax, "Solver").get_ydata().tolist() == [1.0]
    assert np.isnan(drawn(ax, "Records").get_paths()[0].vertices[2, 0])
    assert min(line[-1, 1] for line in drawn(ax, "Collapse").get_segments()) > 1.0


def test_the_idealization_by_equal_energy_holds_the_area_of_the_curve(stripes, ax):
    figures.pushover_curve(stripes, "plain", ax=ax)
    (x, y), (ideal_x, ideal_y) = drawn(ax, "First mode").get_data(), drawn(ax, "Equal energy").get_data()
    at = np.linspace(0, ideal_x[-1], 2000)
    area = np.trapezoid(np.interp(at, x[np.isfinite(x)], y[np.isfinite(x)]), at)
    assert np.trapezoid(ideal_y, ideal_x) == pytest.approx(area, rel=1e-3)


def test_a_drift_profile_has_the_buildings_own_stories(stripes, persian, ax):
    figures.drift_profile(stripes, persian, level=1, ax=ax)
    drifts = stripes.runs["story_drift"].sel(building=persian, level=1, story=[1, 2])
    np.testing.assert_allclose(drawn(ax, "Median").get_data(), [100 * drifts.median("record"), [1, 2]])


def test_a_fragility_curve_passes_one_half_at_its_median(sweep, ax):
    figures.fragility_curves(sweep, "a-b-1-0", ax=ax)
    median = np.exp(np.log(sweep.factors["im_limit"].sel(building="a-b-1-0")).mean())
    assert np.interp(median, *drawn(ax, "Drift limit").get_data()) == pytest.approx(0.5, abs=0.02)


def test_a_sweep_gives_a_line_for_each_other_key_beside_the_design_spectrum(sweep, ax):
    figures.against_period(sweep, ax=ax)
    labels = [text.get_text() for text in ax.get_legend().get_texts()]
    assert labels == ["a-b, hardening 0", "a-b, hardening 0.05", "Design spectrum"]
    assert np.nanmax(drawn(ax, "Design").get_ydata()) == pytest.approx(2.5)
    means = sweep.factors["force_amplification"].mean("record")[1::2]
    np.testing.assert_allclose(drawn(ax, "a-b, hardening 0.05").get_ydata(), means)


def test_inelastic_spectra_have_a_line_for_each_ductility(sweep, ax):
    figures.inelastic_spectra(sweep, series=sweep.spectra["series"].values[0], ax=ax)
    assert drawn(ax, "μ = 2").get_xdata().tolist() == [0.4, 0.6, 0.8, 1.0]
    assert (drawn(ax, "μ = 4").get_ydata() > drawn(ax, "μ = 2").get_ydata()).all()


def test_a_history_that_collapses_says_so(stripes, ax):
    figures.response_history(stripes.history("plain", "north", -1), ax=ax)
    assert {"Collapsed", "Time (s)", "Roof displacement (m)"} <= texts(ax)


def test_names_stay_text_in_titles_and_legends(stripes, awkward, ax):
    figures.fragility_curves(stripes, awkward, ax=ax)
    assert awkward in texts(ax)
    assert any(text.startswith("_IO $1$") for text in texts(ax))


@pytest.mark.slow
@pytest.mark.parametrize(("name", "notes"), [("ساختمان ۳", 0), ("建物 高層 一二三", 1)])
def test_other_scripts_give_one_note_at_most(ax, tmp_path, caplog, name, notes):
    ax.plot([0, 1], label=literal(name))
    legend(ax)
    ax.set_axis_off()
    for file in ("a.png", "a.pdf", "a.svg") * 2:  # the second time, each is known as ours
        save_figure(ax.figure, tmp_path / file, dpi=50)
    assert len(caplog.records) == notes


def test_an_svg_figure_is_laid_out_as_matplotlib_does_it_and_can_be_saved_again(sweep):
    ours, theirs = (figures.ida_curves(sweep, "a-b-1-0", ax=new_figure()[1][0]) for _ in range(2))
    rendered(ours.figure, "svg")
    theirs.figure.savefig(io.BytesIO(), format="svg")
    np.testing.assert_allclose(ours.get_position(), theirs.get_position())
    assert ours.figure.get_constrained_layout() and ours.figure.dpi == theirs.figure.dpi


def test_a_building_must_be_named_where_there_are_several(sweep, ax):
    with pytest.raises(InputError, match="Name a building"):
        idacluster.figures.ida_curves(sweep, ax=ax)


def test_the_overview_says_that_it_shows_some_of_the_buildings(sweep, tmp_path):
    content = save_overview(sweep, tmp_path / "a.svg").read_text(encoding="utf-8")
    assert all(text in content for text in ("3 of 8 buildings", "a-b-0.4-0<", "a-b-1-0.05<"))


@pytest.mark.slow
def test_the_overview_replaces_its_own_file_and_no_other(stripes, tmp_path, caplog):
    ours, theirs = tmp_path / "ours.png", tmp_path / "theirs.png"
    save_figure(new_figure()[0], ours, dpi=20)
    theirs.write_bytes(b"a photo")
    assert (save_overview(stripes, ours), save_overview(stripes, theirs)) == (ours, None)
    assert theirs.read_bytes() == b"a photo"
    assert "theirs.png" in caplog.text


@pytest.mark.slow
def test_the_overview_does_without_pyplot():
    code = "import sys, idacluster.report.plots.overview; sys.exit('matplotlib.pyplot' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_limit_state_keeps_its_color_from_study_to_study(stripes, sweep):
    one, other = new_figure(1, 2)[1]
    figures.fragility_curves(stripes, "plain", ax=one)
    figures.fragility_curves(sweep, "a-b-1-0", ax=other)
    for state in ("Drift limit", "Collapse"):
        assert drawn(one, state).get_color() == drawn(other, state).get_color()
    assert [state_name(name) for name in ("life_safety", "IO", "cp")] == ["Life safety", "IO", "cp"]


def test_the_collapse_margin_meets_s_mt_at_the_probability_of_collapse(stripes, ax):
    archetype = stripes.p695.dropna("building", subset=["acmr"]).isel(building=0)
    figures.collapse_margin(stripes, archetype["building"].item(), ax=ax)
    s_mt, curve = drawn(ax, "SMT").get_xdata()[0], drawn(ax, "Times SSF").get_data()
    assert np.interp(s_mt, *curve) == pytest.approx(float(archetype["collapse_probability"]), abs=2e-3)
    assert np.interp(0.5, *curve[::-1]) == pytest.approx(s_mt * float(archetype["acmr"]), rel=2e-3)
