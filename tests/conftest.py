import gc
from typing import NamedTuple

import pytest
from hypothesis import settings

from idacluster.cli import main

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("quick")


def pytest_collection_finish():
    """As in the command's own process: looking for garbage among the libraries' objects is slow."""
    gc.freeze()
    gc.set_threshold(100_000)


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    """Run the command line in this process."""

    def invoke(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return invoke


@pytest.fixture
def unrendered(monkeypatch):
    """A report makes its figures, but spares matplotlib their rendering, which is most of its time."""
    monkeypatch.setattr("idacluster.report.html.page.rendered", lambda figure, kind: b"<svg/>")
