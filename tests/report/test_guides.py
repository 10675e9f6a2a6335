"""The guides to stripes, clouds and notebooks can be followed."""

import shlex
from pathlib import Path

import matplotlib as mpl
import numpy as np
import pytest

import idacluster
from tests.test_docs import ROOT, blocks

GUIDES = ROOT / "docs/guides"


@pytest.mark.slow
@pytest.mark.parametrize(("place", "method"), [(0, "stripes"), (1, "cloud")])
@pytest.mark.usefixtures("unrendered")
def test_stripes_and_clouds_go_from_the_workflow_to_the_report(cli, tmp_path, monkeypatch, place, method):
    page = GUIDES / "stripes-and-clouds.md"
    monkeypatch.chdir(tmp_path)
    Path(f"{method}.toml").write_text(blocks(page, "toml")[place], encoding="utf-8")
    outcomes = [cli(*shlex.split(line)[1:]) for line in blocks(page, "sh")[place].splitlines()]
    assert [outcome.code for outcome in outcomes] == [0] * len(outcomes)
    assert set(idacluster.open(f"{method}.zarr").table("fragility")["fit"]) == {"ok"}
    assert f"<h2>{method.capitalize()}</h2>" in Path(f"{method}-report.html").read_text(encoding="utf-8")
    assert Path(f"{method}-ida.png").exists() and cli("export", f"{method}.zarr").code == 0


@pytest.mark.slow
def test_the_cells_of_the_notebook_run_in_turn(tmp_path, monkeypatch):
    mpl.use("agg")
    monkeypatch.chdir(tmp_path)
    names = {}
    for cell in blocks(GUIDES / "notebook.md", "python"):
        exec(cell, names)
    stored = names["results"].factors["im_collapse"].to_series().sort_index()
    np.testing.assert_allclose(names["collapses"], stored)
    assert (names["r"]["mean_low"] < names["r"]["mean"]).all() and Path("ida.pdf").exists()
