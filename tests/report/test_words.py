"""Groups as pandas tables, and stores whose tables an earlier version made."""

import zipfile
from pathlib import Path

import numpy as np
import pytest

import idacluster
from idacluster import InputError


def test_a_table_has_words_where_the_group_has_codes(stripes):
    runs = stripes.table("runs")
    assert (runs["status"] == "collapsed").sum() == (stripes.runs["status"] == 2).sum() > 0
    assert runs.attrs["units"]["base_shear"] == "kN"
    assert set(stripes.table("p695")["verdict"]) <= {"pass", "fail", "undetermined"}
    assert stripes.table()["t1"].tolist() == stripes.summary["t1"].values.tolist()


@pytest.mark.slow
def test_every_group_makes_a_table_without_codes(stripes, sweep):
    for results in (stripes, sweep):
        for group, dataset in results.tables.items():
            table = results.table(group)
            codes = [name for name in table if name in dataset and "flag_meanings" in dataset[name].attrs]
            assert len(table) and all(isinstance(table[name][0], str) for name in codes)


def test_named_variables_join_in_one_table(sweep):
    table = sweep.table("summary", "behavior_factor", "t1").query("statistic == 'mean'")
    np.testing.assert_array_equal(
        table["behavior_factor"], sweep.summary["behavior_factor"].sel(statistic="mean")
    )
    np.testing.assert_array_equal(table["t1"], sweep.summary["t1"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run"], "Did you mean 'runs'"),
        (["runs", "state"], "Did you mean 'status'"),
        (["modes", "period", "story_height"], "one by one"),
    ],
)
def test_a_table_that_cannot_be_made_names_the_mend(sweep, arguments, message):
    with pytest.raises(InputError, match=message):
        sweep.table(*arguments)


@pytest.mark.slow
@pytest.mark.usefixtures("unrendered")
def test_a_released_store_is_shown_exported_and_reported(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with zipfile.ZipFile(Path(__file__).parents[1] / "store/format_1.zip") as archive:
        archive.extractall()
    assert [cli(command, "format_1.zarr").code for command in ("show", "export", "report")] == [0, 0, 0]
    assert "ok" in set(idacluster.open("format_1.zarr").table("runs")["status"])


@pytest.mark.slow
def test_tables_of_an_earlier_version_are_made_again_from_the_stored_analyses(tmp_path, monkeypatch):
    building = {"name": "b", "type": "sdof", "period": 1, "strength_ratio": 0.2, "height": 10}
    records = {"sources": [{"path": "p695:far-field", "first": 1}]}
    workflow = {
        "records": records,
        "ida": {"levels": [0.1]},
        "buildings": [building],
        "cluster": {"workers": 1},
    }
    with monkeypatch.context() as earlier:
        earlier.setattr("idacluster.tasks.runner.TABLES_VERSION", 1)
        before = idacluster.run(workflow, tmp_path / "s.zarr")
    after = idacluster.run(workflow, tmp_path / "s.zarr")
    assert after.finished != before.finished and after.counts["computed"] == 0
