import pytest

from idacluster import answers
from idacluster.design import review
from idacluster.workflow import load_workflow


def _load(building, spectrum):
    tables = {"spectrum": spectrum} if spectrum else {}
    buildings = [{"name": "b", **building}]
    return load_workflow({"records": {"sources": ["p695:far-field"]}, "buildings": buildings, **tables})


@pytest.fixture(autouse=True)
def no_sizes_are_known(tmp_path, monkeypatch):
    monkeypatch.setattr(answers, "cache_folder", lambda: tmp_path / "cache")


@pytest.fixture(scope="session")
def load():
    """A workflow of one building."""
    return _load


@pytest.fixture(scope="session")
def designed():
    """A building as it comes out of a workflow, and its review."""

    def design(building, spectrum):
        workflow = _load(building, spectrum)
        (building,) = workflow.buildings
        return building, review(building, workflow.spectrum)

    return design
