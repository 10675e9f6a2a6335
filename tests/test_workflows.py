"""Every example workflow, with the ends of its longer sweeps."""

import tomllib
from contextlib import chdir
from pathlib import Path

import numpy as np
import pytest

import idacluster
from idacluster.assessment.geometry import vibrating
from idacluster.buildings import NativeBuilding
from idacluster.ida import prepare
from idacluster.solver.interface import Status
from idacluster.workflow import load_workflow
from idacluster.workflow.slips import building_slips, workflow_slips

pytestmark = pytest.mark.slow

FOLDER = Path(__file__).parents[1] / "workflows"
EXAMPLES = sorted(path.stem for path in FOLDER.glob("*.toml"))
RUN_BY_ITS_GUIDE = "find-r"
TABLES = {"target": "target", "pairs": "pairs", "p695": "p695", "inelastic_spectra": "spectra"}


@pytest.fixture(scope="module", params=EXAMPLES)
def example(request):
    """Under the strongest seconds of three records."""
    workflow = tomllib.loads((FOLDER / f"{request.param}.toml").read_text(encoding="utf-8"))
    workflow["name"], workflow["cluster"] = request.param, {"workers": 1}
    workflow["records"] = {"sources": [{"path": "p695:far-field", "first": 3}], "trim": [0.001, 0.8]}
    for sweep in (building.get("sweep", {}) for building in workflow["buildings"]):
        for key, values in sweep.items():
            if isinstance(values, list) and (len(values) > 4 or key == "design.r"):
                sweep[key] = [values[0], values[-1]]
    with chdir(FOLDER):
        return load_workflow(workflow)


def test_an_example_gets_no_warning_and_each_spring_that_can_yield_has_a_name(example):
    assert [*workflow_slips(example)] == []
    for building in example.buildings:
        structure = prepare(building)
        assert [*building_slips(building, structure)] == []
        if isinstance(building, NativeBuilding):
            springs = structure.system.springs
            assert all(each.parts for each in springs if np.isfinite(each.springs.yielding).any())
            assert vibrating(structure).indexes["part"].is_unique


@pytest.mark.usefixtures("unrendered")
def test_an_example_runs_to_its_results_and_its_report(example, tmp_path, cli):
    if example.name == RUN_BY_ITS_GUIDE:
        pytest.skip("the test of its guide runs it")
    results = idacluster.run(example, tmp_path / "example.zarr")

    assert results.counts["failed"] == 0 and not results.failures
    assert (results.runs["status"] == Status.OK).any(["record", "level"]).all()
    assert np.isfinite(results.summary["force_amplification"].sel(statistic="mean")).all()
    assert {group for table, group in TABLES.items() if getattr(example, table)} <= set(results.groups)
    assert cli("report", tmp_path / "example.zarr", "--limit", 3).code == 0
