import codecs
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr

from idacluster.report.output import beside_store


@pytest.mark.slow
def test_csv_files_hold_every_variable_and_explain_it(cli, stripes, tmp_path):
    assert cli("export", stripes.location, "--out", tmp_path).code == 0
    glossary = pd.read_csv(tmp_path / "variables.csv")
    for group, dataset in stripes.tables.items():
        own = glossary[glossary["table"].str.partition("-")[0] == group]
        assert set(dataset.data_vars) <= set(own["variable"])
        assert all((tmp_path / f"{table}.csv").exists() for table in own["table"])
    assert pd.read_csv(tmp_path / "notes.csv")["note"].str.contains("FEMA P695").any()


def test_csv_has_exact_values_with_units_and_no_padded_stories(cli, stripes, persian, tmp_path, monkeypatch):
    monkeypatch.setattr("idacluster.assessment.groups.flat._ROWS_AT_ONCE", 1)
    cli("export", stripes.location, "runs", "--out", tmp_path)
    shears = pd.read_csv(tmp_path / "runs.csv")["base_shear (kN)"]
    np.testing.assert_allclose(shears, stripes.runs["base_shear"].values.ravel(), rtol=1e-13)
    stories = pd.read_csv(tmp_path / "runs-story.csv").groupby("building")["story"].max()
    assert (stories["plain"], stories[persian]) == (3, 2)


def test_csv_opens_in_excel_without_formulas(cli, stripes, awkward, persian, tmp_path):
    path = tmp_path / "factors.csv"
    cli("export", stripes.location, "factors", "--out", path)
    assert path.read_bytes().startswith(codecs.BOM_UTF8)
    assert path.read_bytes().count(b"\r\n") == 10
    assert set(pd.read_csv(path)["building"]) == {"plain", persian, f"'{awkward}"}
    assert set(pd.read_csv(path)["record"]) == {"north", "south, 2", "'@SUM(A1)"}


@pytest.mark.slow
def test_a_workbook_has_names_as_text_and_numbers_as_numbers(cli, stripes, awkward, tmp_path):
    assert cli("export", stripes.location, "--out", tmp_path / "all.xlsx").code == 0
    book = openpyxl.load_workbook(tmp_path / "all.xlsx")
    assert set(stripes.groups) < set(book.sheetnames)
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert (book["headline"]["B1"].value, book["headline"]["A4"].value) == ("t1 (s)", awkward)
    assert book["headline"]["B2"].value == pytest.approx(float(stripes.summary["t1"][0]))


@pytest.mark.slow
def test_a_table_too_long_for_excel_is_never_cut(cli, stripes, tmp_path, monkeypatch):
    monkeypatch.setattr("idacluster.report.tabular.spreadsheets.EXCEL_ROWS", 30)
    code, _, err = cli("export", stripes.location, "--out", tmp_path / "all.xlsx")
    assert code == 0
    assert "runs has more rows" in err
    assert "runs" not in openpyxl.load_workbook(tmp_path / "all.xlsx").sheetnames
    assert cli("export", stripes.location, "runs", "--out", tmp_path / "runs.xlsx").code == 2


def test_netcdf_of_one_group_keeps_its_names_and_attributes(cli, stripes, tmp_path):
    cli("export", stripes.location, "runs", "--out", tmp_path / "runs.nc")
    found = xr.load_dataset(tmp_path / "runs.nc", engine="scipy")
    xr.testing.assert_equal(found.drop_vars("level"), stripes.runs)
    assert found["base_shear"].attrs["units"] == "kN"
    assert found["status"].attrs["flag_meanings"] == stripes.runs["status"].attrs["flag_meanings"]


@pytest.mark.slow
@pytest.mark.parametrize("study", ["stripes", "sweep"])
def test_netcdf_of_all_groups_keeps_every_value_under_its_own_labels(cli, request, study, tmp_path):
    results = request.getfixturevalue(study)
    assert cli("export", results.location, "--out", tmp_path / "all.nc").code == 0
    found = xr.load_dataset(tmp_path / "all.nc", engine="scipy")
    for group, dataset in results.tables.items():
        for name, stored in dataset.items():
            written = found[f"{group}_{name}"]
            assert pd.Series(written.values.ravel().tolist()).equals(
                pd.Series(stored.values.ravel().tolist())
            )
            for ours, theirs in zip(stored.dims, written.dims, strict=True):
                assert stored[ours].values.tolist() == written[theirs].values.tolist()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["mine.csv", "mine.xlsx", "mine.nc"])
def test_a_file_of_the_users_is_replaced_only_by_force(cli, sweep, tmp_path, name):
    path = tmp_path / name
    path.write_bytes(b"my thesis")
    command = ("export", sweep.location, "oscillators", "--out", path)
    code, _, err = cli(*command)
    assert (code, path.read_bytes(), list(tmp_path.iterdir())) == (2, b"my thesis", [path])
    assert "--force" in err
    assert cli(*command, "--force").code == 0
    assert cli(*command).code == 0


@pytest.mark.slow
def test_a_workbook_that_was_saved_again_is_the_users(cli, sweep, tmp_path):
    command = ("export", sweep.location, "oscillators", "--out", tmp_path / "a.xlsx")
    cli(*command)
    openpyxl.load_workbook(tmp_path / "a.xlsx").save(tmp_path / "a.xlsx")
    assert cli(*command).code == 2


def test_a_file_that_excel_holds_open_gives_a_message(cli, sweep, tmp_path, monkeypatch):
    def locked(self, target):
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "replace", locked)
    code, _, err = cli("export", sweep.location, "oscillators", "--out", tmp_path / "a.xlsx")
    assert (code, list(tmp_path.iterdir())) == (2, [])
    assert "open in Excel" in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--out", "a.xls"], "end the name with"),
        (["a.xlsx"], "--out a.xlsx"),
        (["--out", "a.csv", "--format", "netcdf"], "does not fit"),
        (["runs", "modes", "--out", "a.csv"], "one table"),
        (["runs", "--where", "status=ok", "--out", "a.nc"], "whole arrays"),
    ],
)
def test_a_mistaken_export_writes_nothing(cli, sweep, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    code, _, err = cli("export", sweep.location, *arguments)
    assert (code, list(tmp_path.iterdir())) == (2, [])
    assert message in err


def test_nothing_is_exported_into_a_store(cli, sweep):
    assert "is a store" in cli("export", sweep.location, "--out", sweep.location).err


def test_files_go_beside_a_local_store_and_here_for_a_remote_one():
    assert beside_store("a/b.v2.zarr", ".nc") == Path("a/b.v2.nc")
    assert beside_store("memory://a/b.zarr/", "-tables") == Path("b-tables")
