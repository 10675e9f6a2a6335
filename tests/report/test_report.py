import base64
import re
import runpy
from collections import defaultdict
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import pytest

import idacluster


class Page(HTMLParser):
    """The tags, and the table rows, figures and text of each section."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.section, self.cell = set(), [], None, False
        self.rows, self.figures, self.text = defaultdict(list), defaultdict(list), defaultdict(str)
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        attrs, self.cell = dict(attrs), tag in ("td", "th")
        self.tags.add(tag)
        self.links += [attrs[key] for key in ("src", "href") if key in attrs]
        if tag == "section":
            self.section = attrs["id"]
        elif tag == "tr":
            self.rows[self.section].append([])
        elif tag == "img":
            self.figures[self.section].append(
                ElementTree.fromstring(base64.b64decode(attrs["src"].split(",")[1]))
            )

    def handle_endtag(self, tag):
        self.cell = False

    def handle_data(self, data):
        self.text[self.section] += data
        if self.cell:
            self.rows[self.section][-1].append(data)


@pytest.fixture
def report(cli, tmp_path):
    def make(results, *options):
        outcome = cli("report", results.location, "--out", tmp_path / "report.html", *options)
        assert outcome.code == 0, outcome.err
        return Page(tmp_path / "report.html")

    return make


@pytest.mark.slow
def test_a_report_is_whole_offline_and_keeps_names_as_text(report, stripes, awkward, persian):
    page = report(stripes)
    assert list(page.text)[1:] == [
        "headline", "ida", "pushover", "drift", "fragility", "mechanism", "factors",
        "p695", "target", "amplification", "records",
        "history", "methods", "caveats",
    ]  # fmt: skip
    assert all(link.startswith(("#", "data:")) for link in page.links)
    assert not page.tags & {"script", "b", "link"}
    assert [row[0] for row in page.rows["headline"][1:]] == ["plain", persian, awkward]
    counts = {section: len(found) for section, found in page.figures.items()}
    assert counts == {
        "ida": 3,
        "pushover": 4,
        "drift": 2,
        "fragility": 3,
        "mechanism": 2,
        "factors": 3,
        "p695": 3,
        "records": 1,
        "history": 3,
    }

    shown = next(row for row in page.rows["factors"] if row[:2] == ["plain", "Equal energy"])
    stored = stripes.pushover["behavior_factor"].sel(building="plain", pattern="first_mode")[0]
    assert [float(cell) for cell in shown[4:6]] == pytest.approx(stored.values[:2], rel=0.01)


@pytest.mark.slow
@pytest.mark.usefixtures("unrendered")
def test_a_large_study_is_tabulated_whole_and_drawn_in_part(report, sweep):
    page = report(sweep, "--limit", 1, "--where", "hysteresis.hardening=0")
    assert len(page.rows["headline"]) == 1 + 4
    assert len(page.figures["ida"]) == 1
    assert "--building NAME" in page.text["headline"]
    assert all(page.figures[section] for section in ("amplification", "spectra", "history"))


@pytest.mark.usefixtures("unrendered")
def test_unconverged_analyses_are_listed(report, unconverged):
    page = report(unconverged, "--building", "plain")
    assert "did not converge" in page.text["headline"]
    assert page.rows["caveats"][-1][:4] == ["plain", "north", "1", "1.00"]


@pytest.mark.slow
@pytest.mark.usefixtures("unrendered")
def test_a_report_never_runs_a_script(report, sweep, tmp_path, monkeypatch):
    results, sign = idacluster.open(sweep.location), tmp_path / "ran"
    script = {"path": "model.py", "text": f"open({str(sign)!r}, 'w')"}
    results.workflow["buildings"][0] = {"name": "a-b-0.4-0", "type": "opensees", "script": script}
    monkeypatch.setattr("idacluster.api.open", lambda store: results)
    page = report(results, "--building", "a-b-0.4-0")
    assert "would run the script" in page.text["history"]
    assert not sign.exists()


@pytest.mark.slow
@pytest.mark.usefixtures("unrendered")
def test_figures_are_saved_inside_their_folder(report, stripes, awkward, tmp_path):
    page = report(stripes, "--building", awkward, "--figures", tmp_path / "figures", "--format", "pdf")
    files = list((tmp_path / "figures").iterdir())
    assert len(files) == sum(map(len, page.figures.values()))
    assert all(path.suffix == ".pdf" and path.read_bytes().startswith(b"%PDF") for path in files)
    assert not set("".join(path.name for path in files)) & set('<>:"/\\|?*')


def test_a_page_of_the_users_is_left_alone(cli, sweep, tmp_path):
    path = tmp_path / "index.html"
    path.write_text("<p>mine</p>", encoding="utf-8")
    assert cli("report", sweep.location, "--out", path, "--building", "a-b-1-0").code == 2
    assert path.read_text(encoding="utf-8") == "<p>mine</p>"


def test_the_manual_lists_every_stored_variable(stripes, sweep):
    script = runpy.run_path(str(Path(__file__).parents[2] / "docs" / "variables.py"))
    listed = script["PAGE"].read_text(encoding="utf-8").partition(script["START"])[2]
    assert listed == script["tables"](), "run docs/variables.py"
    for group, dataset in {**stripes.tables, **sweep.tables}.items():
        table = listed.partition(f"## `{group}`")[2].partition("##")[0]
        for name, variable in dataset.items():
            told_by_a_source = variable.attrs["long_name"].endswith("as the source tells it")
            assert told_by_a_source or re.search(rf"`{name}`[^|]*\| {', '.join(variable.dims)} \|", table)
