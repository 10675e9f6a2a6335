"""Work is addressed by content, and the results answer in labeled arrays."""

import shutil

import numpy as np
import pytest
import xarray as xr

import idacluster
from idacluster import ida
from idacluster.api import default_store
from idacluster.solver.interface import Shaking
from idacluster.workflow import load_workflow
from tests.cluster.studies import (
    ANALYSES,
    BUILDINGS,
    assert_same_tables,
    finished_study,
    shear,
    stamps,
    write_record,
    write_study,
)


def counts(workflow, store):
    found = idacluster.run(workflow, store).counts
    return found["computed"], found["reused"]


@pytest.mark.slow
def test_the_table_holds_what_the_solver_gives_for_that_building_record_and_level(tmp_path):
    workflow = write_study(tmp_path, substeps=3)
    run = (
        idacluster.run(workflow, tmp_path / "study.zarr").runs.sel(building="tall", record="c").isel(level=1)
    )
    shaking = Shaking(np.loadtxt(tmp_path / "motions/c.txt"), 0.02, substeps=3, rest=50, averaged=0)
    structure = ida.prepare(load_workflow(workflow).buildings[1])
    rows, _ = structure.analyze([(shaking, run["scale_factor"].item())], collapse_drift=0.1)
    assert run["im"] == 0.5
    np.testing.assert_allclose(run["story_drift"], rows["story_drift"][0], rtol=1e-6)


@pytest.mark.slow
def test_a_second_run_computes_and_writes_nothing(tmp_path):
    workflow, store = write_study(tmp_path, levels=None), tmp_path / "study.zarr"
    first = idacluster.run(workflow, store)
    before = stamps(store)
    assert counts(workflow, store) == (0, first.counts["computed"])
    assert stamps(store) == before
    (store / "work/inventory.json").unlink()  # so that the traced curves are replayed
    assert counts(workflow, store) == (0, first.counts["computed"])
    assert_same_tables(idacluster.open(store), first)


@pytest.mark.slow
def test_only_what_changed_is_computed(tmp_path):
    workflow, store = finished_study(tmp_path)
    write_record(tmp_path / "motions/d.txt", seed=7)
    write_record(tmp_path / "motions/a.txt", seed=8)
    assert counts(workflow, store) == (18, 18)
    changed = [shear("low", mass=90.0), *BUILDINGS[1:]]
    workflow = write_study(tmp_path, buildings=changed, levels=[0.2, 0.5, 0.7, 1.0])
    assert counts(workflow, store) == (16 + 8, 24)
    assert_same_tables(idacluster.open(store), idacluster.run(workflow, tmp_path / "fresh.zarr"))


@pytest.mark.slow
def test_names_and_settings_of_aggregation_repeat_no_analysis(tmp_path):
    _, store = finished_study(tmp_path)
    before = idacluster.open(store).factors["im_limit"].to_numpy()
    (tmp_path / "motions/c.txt").rename(tmp_path / "motions/z.txt")
    renamed = [
        {**building, "name": building["name"].upper(), "design_base_shear": 99.0} for building in BUILDINGS
    ]
    workflow = write_study(tmp_path, buildings=renamed, extra="[factors]\nlimit_drift = 0.005")
    results = idacluster.run(workflow, store)
    assert (results.counts["computed"], results.counts["reused"]) == (0, ANALYSES)
    assert results.factors["record"].to_numpy().tolist() == ["a", "b", "z"]
    assert results.factors["im_limit"].notnull().all()
    assert not (results.factors["im_limit"].to_numpy() >= before).any()


@pytest.mark.slow
def test_the_same_content_under_two_names_is_computed_once(tmp_path):
    workflow = write_study(tmp_path, buildings=[shear("one"), shear("twin")])
    shutil.copy(tmp_path / "motions/a.txt", tmp_path / "motions/c.txt")
    results = idacluster.run(workflow, tmp_path / "study.zarr")
    assert (results.counts["computed"], results.counts["reused"]) == (6, 12)
    drift = results.runs["max_drift"]
    np.testing.assert_array_equal(
        drift.sel(building="twin", record="c"), drift.sel(building="one", record="a")
    )
    assert results.history(drift["building"][1], drift["record"][2], 0).attrs["origin"] == "stored"


def test_a_history_that_was_not_stored_is_recomputed_from_the_store_alone(tmp_path):
    workflow, store = finished_study(tmp_path)
    workflow.unlink()
    shutil.rmtree(tmp_path / "motions")
    results = idacluster.open(store)
    stored, again = results.history("tall", "b", 0), results.history("tall", "b", 0, stories=True)
    assert (stored.attrs["origin"], again.attrs["origin"]) == ("stored", "recomputed")
    xr.testing.assert_allclose(stored, again[list(stored.data_vars)])
    run = results.runs.sel(building="tall", record="b").isel(level=0)
    np.testing.assert_allclose(abs(again["story_drift"]).max("time"), run["story_drift"], rtol=0.02)
    assert stored["time"][-1] == pytest.approx(0.02 * 399 + 1.0)
    peak = results.records["pga"].sel(record="b") * run["scale_factor"]
    assert abs(stored["ground_acceleration"]).max() == pytest.approx(peak.item())


@pytest.mark.slow
def test_more_histories_are_computed_and_fewer_are_not(tmp_path):
    _, store = finished_study(tmp_path)
    assert counts(write_study(tmp_path, histories="none"), store) == (0, ANALYSES)
    assert counts(write_study(tmp_path, histories="stories"), store) == (ANALYSES, 0)
    history = idacluster.open(store).history("low", "a", -1, stories=True)
    assert (history.attrs["origin"], history.attrs["im"], history.sizes["story"]) == ("stored", 1.0, 2)


def test_a_script_in_a_store_is_run_only_when_that_is_asked_for(tmp_path, monkeypatch):
    _, store = finished_study(tmp_path)
    results = idacluster.open(store)
    monkeypatch.setattr("idacluster.store.histories.needs_opensees", lambda building: True)
    with pytest.raises(idacluster.InputError, match="run_scripts=True"):
        results.history("low", "a", 0, stories=True)
    assert "story_drift" in results.history("low", "a", 0, stories=True, run_scripts=True)


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        (("lwo", "a", 0), "Did you mean 'low'"),
        (("low", "x", 0), "no record 'x'"),
        (("low", "a", 3), "from 0 to 2"),
        (("low", "a", 0.5), "0.2, 0.5, 1"),
    ],
)
def test_a_history_that_does_not_exist_is_refused_with_the_choices(tmp_path, asked, message):
    with pytest.raises(idacluster.InputError, match=message):
        idacluster.open(finished_study(tmp_path)[1]).history(*asked)


@pytest.mark.slow
def test_a_dict_runs_into_the_current_folder_and_names_stay_text(tmp_path, monkeypatch):
    write_record(tmp_path / "a.txt", 0)
    monkeypatch.chdir(tmp_path)
    results = idacluster.run(
        {
            "name": "../<i>",
            "records": {"sources": [{"path": "a.txt", "dt": 0.02, "units": "g"}]},
            "ida": {"levels": [0.5]},
            "buildings": [shear("<b>\x1b[2J/طبقه")],
        }
    )
    assert results.location == str(tmp_path / "i.zarr")
    assert "<b> [2J/طبقه" in repr(results)
    assert "&lt;b&gt;" in results._repr_html_()
    assert "<b>" not in results._repr_html_()
    assert "<i>" not in results._repr_html_()
    assert "summary" in dir(results)
    with pytest.raises(AttributeError, match="its groups are runs, modes"):
        _ = results.run


@pytest.mark.parametrize(
    ("name", "folder"),
    [
        ("My study", "My study.zarr"),
        ("s3://a/b", "s3-a-b.zarr"),
        ("CON", "_CON.zarr"),
        ("..", "results.zarr"),
        ("~x", "x.zarr"),
    ],
)
def test_a_workflows_name_becomes_a_safe_folder(name, folder):
    assert default_store(name) == folder
