"""The loop: archetypes designed with several values of R, and the largest that passes."""

import math
import shlex
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import idacluster
from idacluster.assessment import headline
from idacluster.assessment.groups.datasets import dataset, meanings
from idacluster.assessment.groups.design import VARIABLES
from idacluster.assessment.groups.p695 import VERDICTS
from idacluster.assessment.groups.trials import Trials
from idacluster.assessment.notes.design import on_trials
from idacluster.figures import trial_margins
from idacluster.workflow import load_workflow
from idacluster.workflow.slips import workflow_slips
from tests.test_docs import ROOT, blocks

P695 = {"category": "Dmax", "design_requirements": "B", "test_data": "B", "modeling": "B"}


def workflow(trials, **p695):
    building = {
        "name": "b",
        "type": "sdof",
        "mass": 300,
        "design": {"overstrength": 3, "period": 2, "drift_limit": 0.005},
    }
    return {
        "records": {"sources": [{"path": "p695:far-field", "first": 7}], "trim": [0.001, 0.9]},
        "ida": {"precision": "coarse", "histories": "none"},
        "spectrum": {"code": "asce-7", "sds": 1.0, "sd1": 0.6},
        "p695": P695 | p695,
        "buildings": [{**building, "sweep": {"height": [6, 9], "design.r": trials}}],
    }


def judged(margins, scatter=0.0, ceiling=1.0, **p695):
    """The trials of two archetypes at R = 2, 4 and 8, whose ACMRs are made up. 1.5 and 2 are acceptable."""
    loaded = load_workflow(workflow([2, 4, 8], **p695))
    names, acmr = [building.name for building in loaded.buildings], np.ravel(margins).astype(float)
    records = acmr[:, None] * np.exp(scatter * np.linspace(-1, 1, 45))
    verdicts = np.select(
        [acmr >= 1.5, ceiling * acmr < 1.5], [VERDICTS.index("pass"), VERDICTS.index("fail")], 0
    )
    by_building = {"acmr": acmr, "acmr_at_least": acmr, "acmr_at_most": ceiling * acmr, "verdict": verdicts}
    by_building |= {"acmr_20": 1.5, "acmr_10": 2.0, "ssf": 1.0, "s_mt": 1.0, "overstrength": 2.2}
    by_record = {"s_c_at_least": records, "s_c_at_most": ceiling * records, "normalized_sa": 0 * records + 1}
    labels = {"building": names}
    tables = {
        "p695": xr.Dataset(
            {key: ("building", np.broadcast_to(each, 6)) for key, each in by_building.items()}, labels
        ),
        "factors": xr.Dataset(
            {key: (("building", "record"), each) for key, each in by_record.items()}, {"record": range(45)}
        ),
        "design": dataset(
            {"governs": VARIABLES["governs"]}, {"governs": [1] * 6}, labels, before=["building"]
        ),
        "summary": xr.Dataset(
            {"behavior_factor": (("building", "statistic"), np.ones((6, 1)))}, {"statistic": ["mean"]}
        ),
    }
    trials = Trials.of(loaded.buildings, loaded.p695).table(tables, loaded.buildings, loaded)
    return trials, " ".join(on_trials({"trials": trials}))


@pytest.mark.parametrize(
    ("margins", "largest", "words"),
    [
        (
            [[3, 2.5, 1.8], [3, 2.5, 1.9]],
            4,
            "is 4 (95% interval over the records: 4), with Ω0 = 2.5 and Cd = 4.",
        ),
        ([[3, 1.4, 1.0], [3, 3.0, 1.0]], 2, "is 2"),
        ([[3, 1.8, 2.5], [3, 1.8, 2.5]], 2, "passes again at R = 8"),
        ([[3, 3.0, 3.0], [3, 3.0, 3.0]], 8, "8 or more"),
        ([[1, 1.0, 1.0], [3, 3.0, 3.0]], math.nan, "even the lowest fails"),
        ([[3, math.nan, 3], [3, 3.0, 3.0]], 2, "has no verdict at R = 4"),
    ],
)
def test_an_r_passes_if_the_mean_every_archetype_and_every_lower_r_do(margins, largest, words):
    trials, text = judged(margins)
    assert float(trials["largest_r"][-1]) == pytest.approx(largest, nan_ok=True)
    assert words in text


def test_the_interval_spans_the_values_of_r_that_other_records_could_have_given():
    trials, _ = judged([[4, 2.01, 1]] * 2, scatter=0.6)
    assert [float(trials[f"largest_r{end}"][-1]) for end in ("_low", "", "_high")] == [2, 4, 4]
    assert trials["passing_share"][0].to_numpy() == pytest.approx([1, 0.55, 0], abs=0.06)
    # The median of n uniform values has a standard error of half their range over √n.
    spread = np.log(trials["acmr_high"] / trials["acmr_low"])[0].to_numpy() / (2 * 1.96)
    assert spread == pytest.approx(0.6 / math.sqrt(45), 0.15)


def test_an_r_that_a_group_was_not_designed_with_is_not_the_systems():
    trials, _ = judged([[3, 3, 3]] * 2, groups={"low": "b-6-*", "high": ["b-9-2", "b-9-4"]})
    assert trials["largest_r"].to_numpy().tolist() == [8, 4, 4]


def test_a_margin_that_is_only_bracketed_is_no_pass():
    trials, text = judged([[3, 1.98, 1]] * 2, ceiling=1.03)
    assert [float(trials[f"largest_r{end}"][-1]) for end in ("_low", "", "_high")] == [2, 2, 4]
    assert "has no verdict at R = 4" in text


@pytest.mark.slow
def test_a_sweep_over_r_ends_in_one_answer_and_analyzes_alike_designs_once(tmp_path, cli):
    store = tmp_path / "loop.zarr"
    results = idacluster.run(workflow([2, 4, 8, 10], groups={"low": "b-6-*", "high": "b-9-*"}), store)
    trials, p695 = results.trials, results.p695
    assert trials["acmr"].to_numpy().ravel() == pytest.approx(p695["acmr"].to_numpy())
    assert (meanings(trials["verdict"]).ravel() == meanings(results.performance_groups["verdict"])).all()
    assert trials["largest_r"][-1] == trials["largest_r"][:-1].min()
    assert (trials["acmr"].isel(r=0) > trials["acmr"].isel(r=2)).all()
    assert (trials["unchanged"] == [0, 0, 0, 1]).all() and len(
        list((store / "work/buildings").iterdir())
    ) == 6
    counted = results.summary["im_collapse"].sel(statistic="median").to_numpy().tolist()
    assert [row["im_collapse_median"] for row in headline(results.tables).rows] == counted
    text = " ".join(on_trials(results.tables))
    assert "Of the trial values R = 2, 4, 8, 10" in text
    assert "R no longer changes any design of performance group 'low', since the minimum base shear" in text
    drawn = [line.get_ydata() for line in trial_margins(results).lines]
    assert all(any(np.array_equal(group, line) for line in drawn) for group in trials["acmr"][:2].to_numpy())
    assert all(cli("show", store, group).code == 0 for group in ("trials", "design"))


def test_designs_for_another_earthquake_than_that_of_the_category_earn_a_warning():
    assert not list(workflow_slips(load_workflow(workflow([4]))))
    (slip,) = workflow_slips(load_workflow(workflow([4], category="Dmin")))
    assert "0.6 g at 1 s" in slip and "Dmin, whose design earthquake has 0.2 g" in slip


@pytest.mark.slow
def test_the_guide_can_be_followed(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lines = [line for text in blocks(ROOT / "docs/guides/find-r.md", "sh") for line in text.splitlines()]
    first, *others = [shlex.split(line, comments=True)[1:] for line in lines]
    assert cli(*first).code == 0
    text = Path("find-r.toml").read_text(encoding="utf-8")
    for whole, small in (
        ('["p695:far-field"]', '[{ path = "p695:far-field", first = 3 }]\ntrim = [0.001, 0.7]'),
        ("[2, 4, 8]", "[2]"),
        ("[4, 6, 8, 10]", "[4, 8, 10]"),
        (', long = ["smf-4-*", "smf-8-*"]', ""),
    ):
        assert whole in text
        text = text.replace(whole, small)
    Path("find-r.toml").write_text(text, encoding="utf-8")
    outcomes = [cli(*command) for command in others]
    assert [outcome.code for outcome in outcomes] == [0] * len(others)
    assert "From 8 up, R no longer changes any design" in " ".join(
        " ".join(each.out for each in outcomes).split()
    )

    assert "W24X" in cli("show", "find-r.zarr", "checks").out
    assert cli("export", "find-r.zarr", "design", "checks", "trials", "--out", "find-r.xlsx").code == 0
    page = Path("find-r-report.html").read_text(encoding="utf-8")
    assert "Of the trial values R = 4, 8, 10" in page and 'alt="find-r"' in page
    results = idacluster.open("find-r.zarr")
    assert (results.checks["governing_ratio"].fillna(0) <= 1).all()
    assert len(list(Path("find-r.zarr/work/buildings").iterdir())) == 2
    sized, plain = (load_workflow(name).buildings for name in ("find-r.toml", "sized.toml"))
    assert sized == plain
