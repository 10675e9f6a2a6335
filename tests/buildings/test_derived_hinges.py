"""Hinges from sections. Expected values were worked out apart from the code, from the published formulas."""

import shlex
import tomllib
from pathlib import Path

import pytest
from pydantic import ValidationError

import idacluster
from idacluster.buildings.frames.frame import Frame
from idacluster.buildings.frames.reinforcement import Reinforced, sagging_strength
from idacluster.hysteresis.concrete import Concrete
from idacluster.hysteresis.rebar import Steel
from idacluster.ida import prepare
from tests.test_docs import ROOT, blocks

WORKFLOWS = ROOT / "workflows"
LIGNOS = {"yield_stress": 379, "hinges": "lignos"}
COLUMN, BEAM = {"section": "W14X132", **LIGNOS}, {"section": "W24X76", "load": 20, **LIGNOS}
HASELTON = {
    **{"hinges": "haselton", "depth": 0.5, "concrete": {"strength": 30}, "steel": {"yield_stress": 420}},
    **{"bars": {"count": 8, "diameter": 0.025}, "hoops": {"legs": 3, "diameter": 0.01, "spacing": 0.1}},
}


def frame(**keys):
    portal = {"stories": 1, "height": 4.0, "mass": 900.0, "bays": [7.0], "columns": COLUMN, "beams": BEAM}
    return Frame(name="frame", **portal | keys)


def hinge(member, end=None, story=1, **keys):
    entries = frame(**keys).hinge_schedule()
    return next(each for each in entries if each[:2] == (member, story) and end in (None, each.end))


def stiff(keys):
    """A member whose elastic rotation is nil, so that its hinge has the regression's own values."""
    return {**keys, "stiffness_ratio": 1e6}


@pytest.mark.parametrize(
    ("section", "expected"),
    [("W24X76", (1453, 1.11, 0.01966, 0.1095, 0.8315)), ("IPE400", (579.6, 1.11, 0.04433, 0.1653, 1.174))],
)
def test_plain_steel_beam(section, expected):
    found = hinge("beam", beams=stiff({**BEAM, "section": section}))
    assert (*found.positive[:4], found.energy) == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize(
    ("axial_load", "expected"),
    [(880, (1588, 1.3, 0.1369, 0.3, 0.4599, 3)), (4680, (938.8, 1.196, 0.05335, 0.08004, 0.2997, 1.224))],
)
def test_steel_column_under_its_gravity_load(axial_load, expected):
    found = hinge("column", weight=2e4, columns=stiff({**COLUMN, "axial_load": axial_load}))
    assert found.axial_load == axial_load + 70
    assert (*found.positive[:5], found.energy) == pytest.approx(expected, rel=0.005)


def test_box_column():
    found = hinge("column", columns=stiff({**COLUMN, "section": "BOX400x16", "axial_load": 1793}))
    assert (*found.positive[:4], found.energy) == pytest.approx(
        (1389, 1.11, 0.01614, 0.1431, 0.4593), rel=0.005
    )


def test_slab_strengthens_sagging_more_than_hogging():
    bare, composite = (hinge("beam", beams=stiff({**BEAM, "slab": slab})) for slab in (False, True))
    for side, (moment, plastic) in ((composite.positive, (1.35, 1.8)), (composite.negative, (1.25, 0.95))):
        assert side.yield_moment == pytest.approx(moment * bare.positive.yield_moment)
        assert side.plastic == pytest.approx(plastic * bare.positive.plastic, rel=1e-4)


def test_whole_member_has_the_rotations_of_the_tests():
    """Columns under a rigid beam: the drift is their chord's rotation."""
    beams = {"ei": 1e11, "yield_moment": 1e6}
    building = frame(
        columns={**COLUMN, "section": "W24X103", "unbraced_length": 2, "ea": 1e12}, beams=beams, p_delta=False
    )
    tested = hinge("column", columns=stiff(building.columns.model_dump()), beams=beams).positive
    curve = prepare(building).pushover("uniform", 0.1)
    softening = (curve.base_shear[-1] - curve.base_shear[-3]) / (
        curve.roof_displacement[-1] - curve.roof_displacement[-3]
    )
    assert curve.base_shear.max() == pytest.approx(tested.cap_ratio * tested.yield_moment, rel=0.005)
    assert -curve.base_shear.max() / softening / 4 == pytest.approx(tested.post_cap, rel=0.005)


def test_krawinkler_panel_zone():
    building = frame(joints="krawinkler", columns={**COLUMN, "doubler": 0.01})
    zone, *_ = building.layout(building).panel_zones
    found = zone.stiffness, zone.yield_moment, zone.law.points[0][1]
    assert found == pytest.approx((4.37e05, 1247, 1.128), rel=0.002)


@pytest.mark.parametrize(("compression", "moment"), [(0, 318.7), (1333.5, 476.6)])
def test_strength_of_a_singly_reinforced_section(compression, moment):
    """In bending, As·fy·(d − a/2); and at the balanced point, where the neutral axis is 0.588·d deep."""
    materials = Concrete(strength=28), Steel(yield_stress=420)
    section = Reinforced(0.6, 0.3, 0.04, (0.25, -0.25), (0, 1.5e-3), 0.025, 1e-4, 0.1, *materials)
    assert sagging_strength(section, compression) == pytest.approx(moment, rel=0.002)


def test_concrete_column_from_its_bars_and_hoops():
    found = hinge("column", columns={**HASELTON, "axial_load": 1430})
    assert found.positive == pytest.approx(found.negative, nan_ok=True)
    assert (found.ei, *found.positive[1:4], found.energy) == pytest.approx(
        (3.838e04, 1.13, 0.045, 0.07666, 1.061), rel=0.002
    )


def test_top_bars_make_a_concrete_beam_stronger_and_more_brittle_in_hogging():
    found = hinge("beam", beams={**HASELTON, "bars": {"top": 6, "bottom": 3, "diameter": 0.025}})
    assert found.negative.yield_moment / found.positive.yield_moment == pytest.approx(2, rel=0.08)
    assert found.positive.plastic / found.negative.plastic == pytest.approx(2**0.45)


def test_given_values_replace_derived_ones_where_they_are_aimed():
    ends = [{"plastic": 0.05}, {"at": "foot", "stories": [2], "plastic": "1%", "energy": 2.0}]
    keys = {"stories": 2, "columns": {**COLUMN, "ends": ends}}
    found = [hinge("column", end, story, **keys) for story in (1, 2) for end in ("foot", "head")]
    assert [each.positive.plastic for each in found] == [0.05, 0.05, 0.01, 0.05]
    assert found[2].positive.post_cap == hinge("column", story=2, stories=2).positive.post_cap
    law = frame(**keys).layout(frame(**keys)).members[1].bending.hinges[0].law
    assert (law.energy, law.energy_post_cap) == pytest.approx((2.0, 1.8))


def test_lower_section_goes_on_up_to_the_splice():
    keys = {"stories": 2, "columns": {**COLUMN, "section": ["W14X132", "w14x82"], "splice": 1.2}}
    assert [hinge("column", end, 2, **keys).section for end in ("foot", "head")] == ["W14X132", "W14X82"]
    assert {line.label for line in frame(**keys).system().sketch.lines} == {"", "W14X132", "W14X82", "W24X76"}


def test_spellings_share_a_key_and_a_dump_comes_back_whole():
    assert frame(columns={**COLUMN, "section": "w 14 × 132"}).key() == frame().key()
    building = frame(columns=HASELTON, beams={**BEAM, "ends": [{"negative": {"plastic": 0.01}}]})
    assert Frame.model_validate(building.model_dump(mode="json")) == building


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (
            {"beams": {**BEAM, "unbraced_length": 6}},
            "beams of story 1, Lb/ry goes up to 123. Their derived hinges hold from 20 to 80",
        ),
        ({"beams": {**BEAM, "load": 0}}, "no gravity load"),
        ({"columns": {**COLUMN, "doubler": 0.01}}, "no effect without panel zones"),
        ({"height": 1.0, "columns": HASELTON}, "shear at yield over shear strength goes up to"),
    ],
)
def test_doubtful_frame_earns_one_warning(keys, words):
    assert frame().cautions() == []
    (caution,) = frame(**keys).cautions()
    assert words in caution


def test_check_shows_the_hinges_and_warns(cli, tmp_path):
    text = (WORKFLOWS / "steel-frame.toml").read_text(encoding="utf-8")
    (tmp_path / "w.toml").write_text(
        text.replace("unbraced_length = 2.0", "slab = true, unbraced_length = 5"), encoding="utf-8"
    )
    outcome = cli("check", tmp_path / "w.toml")
    rows = [line.split() for line in outcome.out.splitlines()]
    assert ["beam", "1", "1-3", "both", "W24X84"] in [row[:5] for row in rows]
    assert "1.30/1.05" in outcome.out and "panel" in outcome.out
    assert outcome.code == 0 and "in the beams of stories 1-4, Lb/ry goes up to" in outcome.err


@pytest.mark.slow
def test_store_keeps_the_hinges_of_each_frame(tmp_path):
    (steel,) = tomllib.loads((WORKFLOWS / "steel-frame.toml").read_text(encoding="utf-8"))["buildings"]
    small = frame().model_dump(mode="json") | {"mass": 90}
    plain = {"name": "plain", "type": "sdof", "period": 1, "strength_ratio": 0.2, "height": 10}
    records = {"sources": [{"path": "p695:far-field", "first": 1}], "trim": [0.1, 0.3]}
    workflow = {"records": records, "ida": {"levels": [0.1]}, "buildings": [small, plain, steel]}
    table = idacluster.run(workflow, tmp_path / "s.zarr").hinges
    assert table.building.values.tolist() == ["frame", "steel-frame"]
    assert table.section[0, 3:7].values.tolist() == ["W14X132", "W24X76", "W24X76", ""]
    assert table.plastic[0, 4] == hinge("beam").positive.plastic


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"beams": {**BEAM, "section": "W24X77"}}, "Did you mean 'W24X76'"),
        ({"beams": {**BEAM, "depth": 0.6}}, "Remove depth"),
        ({"beams": {"section": "W24X76", "hinges": "lignos"}}, "and yield_stress"),
        ({"beams": {**BEAM, "hysteresis": {"law": "bilinear"}}}, "bring their own law"),
        ({"beams": {**BEAM, "hinges": "haselton"}}, "are of concrete"),
        ({"beams": {**BEAM, "hinges": None, "slab": True}}, "slab has a use only with"),
        ({"beams": {**BEAM, "section": "BOX400x16", "rbs": True}}, "BOX400x16 is none"),
        ({"beams": {**BEAM, "ends": {"at": "foot"}}}, "a left and a right end"),
        ({"beams": {**BEAM, "ends": {"stories": [2]}}}, "ends.stories names story 2"),
        ({"beams": {**BEAM, "ends": {"pinch_force": 0.2}}}, "unknown key 'pinch_force'"),
        ({"beams": {**BEAM, "hinges": None, "ends": {"plastic": 0.02}}}, 'law "bilinear" does not take'),
        (
            {"beams": {**BEAM, "hinges": None, "ends": {"law": "imk-bilinear", "plastic": 0.02}}},
            "needs post_cap",
        ),
        ({"beams": {"ei": 1e5, "ends": {"at": "left", "yield_moment": 90}}}, "for every end"),
        ({"columns": {**COLUMN, "section": "HSS10.750X0.500"}}, "is neither"),
        ({"columns": {**COLUMN, "axial_load": 9400}, "weight": 2e4}, "all but squashes W14X132"),
        ({"columns": {**HASELTON, "axial_load": 9400}, "weight": 2e4}, "all but crushes"),
        ({"columns": {**HASELTON, "hoops": None}}, "needs hoops"),
        ({"columns": {**HASELTON, "hinges": None}}, 'needs hinges = "haselton"'),
        ({"columns": {**HASELTON, "yield_stress": 420}}, "Remove yield_stress"),
        ({"columns": {**HASELTON, "bars": {"count": 8, "diameter": 25}}}, "20 mm is 0.02"),
        ({"columns": {**HASELTON, "bars": {"count": 8, "top": 3, "diameter": 0.02}}}, "either count"),
        ({"columns": {**COLUMN, "bars": HASELTON["bars"]}}, "bars belongs to concrete"),
    ],
)
def test_keys_that_make_no_member_are_refused(keys, message):
    with pytest.raises(ValidationError, match=message):
        frame(**keys)


@pytest.mark.slow
def test_the_guide_can_be_followed(cli, tmp_path, monkeypatch):
    page = ROOT / "docs/guides/frames.md"
    monkeypatch.chdir(tmp_path)
    Path("frame.toml").write_text(blocks(page, "toml")[0], encoding="utf-8")
    check, *others = (
        cli(*shlex.split(line)[1:]) for text in blocks(page, "sh") for line in text.splitlines()
    )
    assert check.code == 0 and "building 'frame'" not in check.err
    assert [outcome.code for outcome in others] == [0, 0, 0]
    assert "0 failed" in others[0].out and "panel" in others[-1].out


def test_the_tutorial_builds_the_steel_example():
    (example,) = tomllib.loads((WORKFLOWS / "steel-frame.toml").read_text(encoding="utf-8"))["buildings"]
    (office,) = tomllib.loads(blocks(ROOT / "docs/tutorial.md", "toml")[0])["buildings"]
    assert Frame(**office).key() == Frame(**example).key()
