"""The examples in the manual work, and its links lead somewhere."""

import re
import shlex
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest

import idacluster
from idacluster.ida import prepare
from idacluster.workflow import load_workflow

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SMALLEST = {
    "records": {"sources": ["p695:far-field"]},
    "buildings": [{"name": "b", "type": "sdof", "period": 1, "strength_ratio": 0.2, "height": 10}],
}


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


def examples(language):
    return [
        pytest.param(text, id=f"{page.stem}-{i}")
        for page in PAGES
        for i, text in enumerate(blocks(page, language), 1)
    ]


@pytest.mark.slow
@pytest.mark.parametrize("text", examples("toml"))
def test_a_workflow_example_is_valid_and_its_buildings_stand(text):
    workflow = load_workflow({**SMALLEST, **tomllib.loads(text)})
    assert all(prepare(building).modes().periods[0] > 0 for building in workflow.buildings)


@pytest.fixture(scope="module")
def quickstart(tmp_path_factory):
    """A folder with the quickstart and its store, under three records."""
    folder = tmp_path_factory.mktemp("quickstart")
    (folder / "workflows").mkdir()
    text = (ROOT / "workflows/quickstart.toml").read_text(encoding="utf-8")
    text = text.replace('sources = ["p695:far-field"]', 'sources = [{ path = "p695:far-field", first = 3 }]')
    (folder / "workflows/quickstart.toml").write_text(text, encoding="utf-8")
    idacluster.run(folder / "workflows/quickstart.toml", folder / "quickstart.zarr")
    return folder


@pytest.mark.slow
@pytest.mark.parametrize("text", examples("python"))
def test_a_python_example_runs(text, quickstart, monkeypatch):
    monkeypatch.chdir(quickstart)
    exec(text, {"__name__": "example"})


@pytest.mark.slow
@pytest.mark.usefixtures("unrendered")
def test_the_tutorial_can_be_followed(cli, tmp_path, monkeypatch):
    page = ROOT / "docs/tutorial.md"
    monkeypatch.chdir(tmp_path)
    Path("office.toml").write_text(blocks(page, "toml")[0], encoding="utf-8")
    Path("records").mkdir()
    for record in idacluster.read_records("p695:far-field")[1:4]:
        table = np.column_stack([record.time, record.acceleration])[:1200]
        np.savetxt(
            f"{record.name}.csv", table, delimiter=",", header="time (s),acceleration (g)", comments=""
        )
    *first, last = sorted(Path().glob("*.csv"))
    for path in first:
        shutil.move(path, "records")
    *commands, rerun = [shlex.split(line)[1:] for text in blocks(page, "sh") for line in text.splitlines()]
    assert [cli(*command).code for command in commands] == [0] * len(commands)
    assert all(Path(name).exists() for name in ("office-ida.png", "office.xlsx", "office-report.html"))
    before = idacluster.open("office.zarr").counts["analyses"]
    shutil.move(last, "records")
    assert f"{before:,} reused" in cli(*rerun).out


@pytest.mark.parametrize("page", [*PAGES, *sorted(ROOT.glob("docs/guides/*.md"))], ids=lambda page: page.stem)
def test_links_lead_to_a_file_and_a_heading(page):
    for path, anchor in re.findall(
        r"\]\((?!https?:)([^)#\s]*)(?:#([^)]*))?\)", page.read_text(encoding="utf-8")
    ):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]
