"""Drawings of buildings, and the demands on their parts."""

import json
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure

from idacluster import figures
from idacluster.assessment.members import members_table
from idacluster.buildings.frames.frame import Frame
from idacluster.errors import InputError
from idacluster.ida import prepare
from idacluster.report.plots.placing import Marks
from idacluster.solver.interface import Shaking, Status
from idacluster.store.members import median_collapse
from tests.opensees.cycling import opensees
from tests.opensees.models import DT, PULSES, Model
from tests.test_docs import ROOT, blocks

PORTAL = {
    "name": "$portal$",
    "type": "frame",
    "stories": 1,
    "height": 3.0,
    "mass": 20.0,
    "bays": [4.0],
    "p_delta": False,
    "columns": {"ei": 4e4, "ea": 4e6, "yield_moment": 300.0},
    "beams": {"ei": 6e4, "yield_moment": 200.0},
    "braces": {
        "bays": [1],
        "pattern": "diagonal",
        "ea": 2e5,
        "yield_force": 250.0,
        "hysteresis": {"law": "bilinear"},
    },
}


def new_axis():
    return Figure().subplots()


def table_of(structure, inspection):
    steps = xr.DataArray(np.arange(len(inspection.displacement)), dims="step", name="step")
    return members_table(structure.system, inspection, steps, at_end=True).assign_attrs(
        building="a", pushover="uniform"
    )


@pytest.fixture(scope="module")
def pushed_portal():
    structure = prepare(Frame(**PORTAL))
    return table_of(structure, structure.inspect_pushover("uniform", 0.05))


def test_a_pushed_portal_has_the_mechanism_and_the_forces_of_statics(pushed_portal):
    table = pushed_portal[["kind", "ductility", "peak_deformation", "peak_force"]].to_dataframe()
    hinges, (brace,) = table[table["kind"] == "hinge"], table[table["kind"] == "brace"].itertuples()
    assert sorted(hinges["peak_force"][hinges["ductility"] > 1]) == pytest.approx([200, 200, 300, 300])
    assert hinges["peak_force"][hinges["ductility"] < 1].tolist() == pytest.approx([200, 200])
    assert hinges["peak_deformation"][hinges["ductility"] > 1].between(0.04, 0.05).all()
    assert (brace.peak_force, brace.peak_deformation) == pytest.approx((250, 0.15 * 4 / 5), rel=0.01)
    assert brace.ductility == pytest.approx(brace.peak_deformation / (5 * 250 / 2e5))
    assert pushed_portal.attrs["drift"] == pytest.approx(0.05, rel=0.02)


def test_the_picture_marks_the_hinges_that_yielded_where_they_are(pushed_portal):
    ax = figures.mechanism(pushed_portal, ax=new_axis())
    dots = np.vstack([line.get_xydata() for line in ax.lines if line.get_marker() == "o"])
    (left_foot, right_foot), (left_end, right_end) = dots[dots[:, 1] < 1.5], dots[dots[:, 1] > 1.5]
    assert sorted([left_foot[0], right_foot[0]]) == pytest.approx([0, 4], abs=0.2)
    assert [left_end[1], right_end[1]] == pytest.approx([3, 3], abs=0.02)  # on the beam, not on the columns
    assert "Drift 5.0% in story 1" in ax.get_title()


def test_a_hinge_at_a_knee_is_drawn_on_the_member_that_it_names_last():
    position = [(0.0, 0, 0), (0, 3, 0), (0, 3, 0), (6, 3, 0)]
    model = xr.Dataset(
        {"position": (("place", "axis"), position), "ends": (("line", "end"), [(0, 1), (2, 3)])}
    )
    marks = Marks(model, np.array(position)[:, :2], 0.3)
    np.testing.assert_allclose([marks.on_member([1, 2]), marks.on_member([2, 1])], [(0.3, 3), (0, 2.7)])


@pytest.mark.slow
def test_the_parts_of_a_script_have_the_loops_that_opensees_records():
    """In kip and inches: a column of fibers on a hinge of two materials, with a brace."""
    model = Model(floor_nodes=[3], heights=[120.0], meters=0.0254, kilonewtons=4.4482216)
    for tag, place in enumerate([(0.0, 0.0), (0.0, 0.0), (0.0, 120.0), (160.0, 0.0)], 1):
        model.node(tag, *place)
    model.fix(1, 1, 1, 1)
    model.fix(2, 1, 1, 0)
    model.fix(4, 1, 1, 1)
    model.mass(3, 0.2, 0.0, 0.0)
    model.uniaxialMaterial("Steel01", 1, 50.0, 29000.0, 0.02)
    model.uniaxialMaterial("Steel01", 2, 900.0, 2e6, 0.0)
    model.uniaxialMaterial("Elastic", 3, 1e5)
    model.uniaxialMaterial("Parallel", 4, 2, 3)
    model.section("Fiber", 1)
    for y in (-6.0, -2.0, 2.0, 6.0):
        model.fiber(y, 0.0, 2.0, 1)
    model.geomTransf("Linear", 1)
    model.beamIntegration("Lobatto", 1, 1, 4)
    model.element("zeroLength", 1, 1, 2, "-mat", 4, "-dir", 3)
    model.element("forceBeamColumn", 2, 2, 3, 1, 1)
    model.element("truss", 3, 4, 3, 0.8, 1)
    model.rayleigh(0.5, 0.0, 0.0, 0.0)
    structure, ops = model.translated(), opensees()
    table = table_of(structure, structure.inspect(Shaking(PULSES, DT, 2, 0, 0), 0.8, collapse_drift=0.2))
    model.theirs(ops, 0.8)
    moment, last = 0.0254 * 4.4482216, table.isel(step=-1)
    expected = {
        "element 1": (ops.eleResponse(1, "deformation")[0], moment * ops.basicForce(1)[0]),
        "element 2, section 1": (
            120 / 12 * ops.sectionDeformation(2, 1, 2),
            moment * ops.sectionForce(2, 1, 2),
        ),
        "element 3": (0.0254 * ops.basicDeformation(3)[0], 4.4482216 * ops.basicForce(3)[0]),
    }
    for name, (deformation, force) in expected.items():
        part = last.sel(part=name)
        assert part["ductility"] > 1
        assert part["deformation"] == pytest.approx(deformation, abs=1e-4 * part["peak_deformation"].item())
        assert part["force"] == pytest.approx(force, abs=1e-4 * part["peak_force"].item())


def test_a_story_has_the_loop_of_its_history_and_the_ductility_of_its_run(stripes):
    members = stripes.members("plain", "north", 1)
    history = stripes.history("plain", "north", 1, stories=True)
    np.testing.assert_allclose(members["deformation"], 3 * history["story_drift"], atol=1e-7)
    run = stripes.runs.sel(building="plain", record="north").isel(level=1)
    np.testing.assert_allclose(members["ductility"], run["story_ductility"], rtol=0.02)
    assert members["ductility"].max() > 1
    assert members["work"].sum() == pytest.approx(run["dissipated_energy"].item(), rel=0.05)


def test_the_median_collapse_is_the_lowest_of_the_middle_record():
    def runs(*statuses):
        data = {
            "status": (("record", "level"), list(statuses)),
            "im": (("record", "level"), [[1.0, 2, 3]] * 3),
        }
        return xr.Dataset(data, {"record": ["a", "b", "c"], "building": "x"})

    stood, fell = Status.OK, Status.COLLAPSED
    assert median_collapse(runs([stood] * 3, [fell, stood, fell], [stood, fell, fell])) == "c"
    with pytest.raises(InputError, match="no median collapse"):
        median_collapse(runs([stood] * 3, [fell] * 3, [stood, Status.NOT_CONVERGED, stood]))


def test_a_mode_shape_is_drawn_with_the_floors_where_the_mode_has_them(stripes):
    ax = figures.elevation(stripes, "plain", mode=2, ax=new_axis())
    drawn = np.array([segment[1] for segment in ax.collections[1].get_segments()])
    shape = stripes.modes["shape"].sel(building="plain", mode=2).values
    assert drawn[:, 0] / abs(drawn[:, 0]).max() == pytest.approx(shape)
    assert drawn[:, 1] == pytest.approx([3, 6, 9])


def test_a_frame_is_drawn_with_the_names_of_its_sections():
    workflow = {
        "records": {"sources": ["p695:far-field"]},
        "buildings": [{**PORTAL, "columns": {"section": "w14x90", "yield_stress": 345}}],
    }
    ax = figures.elevation(workflow, ax=new_axis())
    assert [(text.get_text(), text.get_rotation()) for text in ax.texts] == [("W14X90", 90)] * 2
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["Brace", "Hinge"]


def test_the_command_writes_the_table_the_loops_and_the_picture(cli, stripes, tmp_path):
    files = {"--out": tmp_path / "a.csv", "--loops": tmp_path / "b.csv", "--plot": tmp_path / "c.svg"}
    options = [item for pair in files.items() for item in pair]
    outcome = cli("members", stripes.location, "--building", "pl*", "--record", "nor*", "--json", *options)
    rows, table, loops = json.loads(outcome.out), pd.read_csv(files["--out"]), pd.read_csv(files["--loops"])
    assert [row["part"] for row in rows] == table["part"].tolist()
    assert table["ductility"].is_monotonic_decreasing
    assert loops.groupby("part", sort=False)["force"].agg(
        lambda force: force.abs().max()
    ).tolist() == pytest.approx(table["peak_force"].tolist())
    assert "collapsed" in files["--plot"].read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "Name a building"),
        (["--building", "plane"], "Did you mean 'plain'"),
        (["--building", "plain", "--record", "*th*"], "that is 2 of them"),
        (["--building", "plain", "--level", "1"], "Name the record too"),
        (["--building", "plain", "--record", "north", "--level", "9"], "from 0 to 3"),
        (["--building", "plain", "--record", "north", "--pushover", "uniform"], "not both"),
        (["--building", "plain", "--pushover", "first"], "no load pattern 'first'"),
        (["--building", "plain", "--part", "beam*"], "there is no part 'beam*'"),
        (["--plot", "a.jpg"], "must end in .png"),
    ],
)
def test_the_command_says_what_is_wrong(cli, stripes, options, message):
    outcome = cli("members", stripes.location, *options)
    assert outcome.code == 2
    assert message in outcome.err


def test_each_building_is_drawn_in_a_file_of_its_own(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    oscillator = '[[buildings]]\nname = "{}"\ntype = "sdof"\nperiod = 1\nstrength_ratio = 0.2\nheight = 5\n'
    Path("w.toml").write_text(
        'records.sources = ["p695:far-field"]\n' + oscillator.format("../a") + oscillator.format("A")
    )
    assert cli("draw", "w.toml", "--out", "d.svg").code == 0
    assert sorted(path.name for path in tmp_path.glob("*.svg")) == ["d-A-2.svg", "d-a.svg"]
    assert "there is no building 'b'" in cli("draw", "w.toml", "--building", "b").err


@pytest.mark.slow
@pytest.mark.usefixtures("unrendered")
def test_the_guide_can_be_followed_and_the_report_has_both_pictures(cli, tmp_path, monkeypatch):
    page = ROOT / "docs/guides/drawings.md"
    monkeypatch.chdir(tmp_path)
    Path("office.toml").write_text(blocks(page, "toml")[0] + "[cluster]\nworkers = 1\n", encoding="utf-8")
    commands = [shlex.split(line)[1:] for line in blocks(page, "sh")[0].splitlines()]
    assert [cli(*command).code for command in [*commands, ["report", "office.zarr"]]] == [0] * 5
    assert all(
        Path(name).exists() for name in ("office-drawing.png", "collapse.png", "loops.png", "loops.csv")
    )
    report = Path("office-report.html").read_text(encoding="utf-8")
    assert 'alt="model-two-story"' in report
    assert 'alt="mechanism-two-story"' in report
