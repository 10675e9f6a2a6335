"""The mechanics of a frame's details, against statics and plastic mechanisms."""

import numpy as np
import pytest
from pydantic import TypeAdapter, ValidationError

from idacluster.buildings import AnyBuilding
from idacluster.ida import prepare
from idacluster.schema import content_key
from tests.buildings.test_frame import BAR, BEAM, COLUMN, PINNED, frame

ANY_BUILDING = TypeAdapter(AnyBuilding)
FLAT = {"law": "imk-bilinear", "plastic": 0.5, "post_cap": 0.5, "cap_ratio": 1.0001}
LOPSIDED = {**FLAT, "negative": {"strength": 0.5}}
RIGID = {"ei": 1e11, "yield_moment": 1e6}
DEEP = {"columns": {**COLUMN, "depth": 0.6}, "beams": {**BEAM, "depth": 0.5}}


def strength(building):
    return prepare(building).pushover("uniform", 0.05).base_shear[-1]


def stiffness(building):
    return 50 * (2 * np.pi / prepare(building).modes().periods[0]) ** 2


@pytest.mark.parametrize(
    ("keys", "moments"),
    [
        ({"beams": {**BEAM, "hysteresis": LOPSIDED}}, 2 * 600 + 400 + 200),
        ({"beams": RIGID, "columns": {**COLUMN, "hysteresis": LOPSIDED}}, 2 * (600 + 300)),
        # Pushed to the right, a column's foot has its left face in tension, and a beam's left end sags.
        ({"beams": PINNED, "columns": {**COLUMN, "hysteresis": LOPSIDED}}, 2 * 300),
        ({"beams": {**BEAM, "ends": {"at": "left", **FLAT, "negative": {"yield_moment": 10}}}}, 2000),
        ({"beams": {**BEAM, "ends": {"at": "right", **FLAT, "negative": {"yield_moment": 10}}}}, 1610),
        ({"beams": {**BEAM, "ends": {"at": "right", "yield_moment": 100}}}, 1700),
        ({"beams": {**BEAM, "ends": {"offset": 0.4}}}, 1200 + 800 * 4 / 3.2),
    ],
)
def test_one_end_of_a_member_sags_as_the_other_hogs(keys, moments):
    assert strength(frame(**keys)) == pytest.approx(moments / 3, rel=2e-3)


def test_negative_side_of_a_brace_is_compression():
    braces = {**BAR, "hysteresis": LOPSIDED}
    assert strength(frame(base="pinned", beams=PINNED, braces=braces)) == pytest.approx(0.8 * 750, rel=2e-3)


def building(**keys):
    return ANY_BUILDING.validate_python({"name": "b", "stories": 1, "height": 3, "mass": 50, **keys})


TUBE = {"type": "tube", "width": 12, "spacing": 3, "columns": {**COLUMN, "yield_moment": 6e3}, "beams": BEAM}


def test_spandrel_of_a_tube_sags_at_one_end_and_hogs_at_the_other():
    tube = building(**TUBE, stories=1, hysteresis=LOPSIDED, p_delta=False)
    moments = 10 * 6e3 + 8 * (400 + 200)  # a tube's rotations have the sign of the drift
    assert prepare(tube).pushover("uniform", 0.2).base_shear[-1] == pytest.approx(moments / 3, rel=2e-3)


@pytest.mark.parametrize(
    ("keys", "corrected"),
    [
        ({"hysteresis": LOPSIDED}, 2),
        ({"hysteresis": {**FLAT, "negative": {"residual": 0.2}}}, 2),
        ({"beams": {**BEAM, "hysteresis": LOPSIDED}}, 2),
        ({**TUBE, "bays": None, "hysteresis": LOPSIDED}, 2),
        ({"hysteresis": {**FLAT, "negative": {"plastic": 0.5}}}, 1),
        ({"beams": {**BEAM, **PINNED, "hysteresis": LOPSIDED}}, 0),
        ({"hysteresis": {"law": "takeda"}}, 0),
        ({"braces": {**BAR, "hysteresis": LOPSIDED}}, 0),
    ],
)
def test_only_buildings_whose_hinges_are_lopsided_or_can_break_get_new_keys(keys, corrected):
    keys = {"type": "frame", "bays": [4], "columns": COLUMN, "beams": BEAM} | keys
    made = building(**{key: value for key, value in keys.items() if value})
    values = made.model_dump(mode="json", exclude={"name", "swept"}, exclude_none=True)
    assert len(made.corrections()) == corrected
    assert (made.key() != content_key(values)) == bool(corrected)


def test_joints_move_the_hinges_to_their_faces():
    assert strength(frame(joints="rigid", **DEEP)) == pytest.approx((1200 + 800 * 4 / 3.4) / 3, rel=2e-3)
    short_columns = frame(joints="rigid", columns=DEEP["columns"], beams={**RIGID, "depth": 0.5})
    assert strength(short_columns) == pytest.approx(4 * 600 / 2.75, rel=2e-3)


def test_weak_panel_zones_make_the_mechanism():
    columns = {**DEEP["columns"], "panel": {"stiffness": 3e5, "yield_moment": 150}}
    # With the beam straight, the shear angle is the column's rotation over 1 − dc/L, and the head leans back.
    angle = 1 / (1 - 0.6 / 4)
    sway = 2.75 - 0.25 * (angle - 1)
    found = strength(frame(joints="elastic", columns=columns, beams=DEEP["beams"]))
    assert found == pytest.approx((1200 + 300 * angle) / sway, rel=2e-3)


def test_spliced_column_on_a_flexible_base_has_the_flexibility_of_statics():
    columns = {**COLUMN, "ei": [1e5, 4e4], "splice": 1.2, "base_stiffness": 5e4, "ends": {"offset": 0}}
    curve = prepare(frame(stories=2, mass=[1e-9, 50], columns=columns, beams=PINNED)).pushover(
        "uniform", 0.05
    )
    flexibility = 6**2 / 5e4 + (6**3 - 1.8**3) / 3e5 + 1.8**3 / 12e4
    assert curve.roof_displacement[1] / curve.base_shear[1] == pytest.approx(flexibility / 2, rel=1e-6)


@pytest.mark.parametrize("offset", [0, 0.3])
def test_gravity_brings_first_yield_forward_by_the_fixed_end_moment(offset):
    def first_yield(load):
        beams = {**BEAM, "load": load, "ends": {"offset": offset}}
        columns = {**COLUMN, "ei": 1e9, "ea": 1e13, "yield_moment": 1e9}
        return prepare(frame(beams=beams, columns=columns)).pushover("uniform", 0.05).yield_shear

    hogging = 100 * (4**2 / 12 - offset * (4 - offset) / 2)
    assert first_yield(100) / first_yield(0) == pytest.approx(1 - hogging / 400, rel=1e-3)


def test_all_gravity_load_reaches_the_ground():
    keys = {"columns": {**DEEP["columns"], "axial_load": 30}, "beams": {**DEEP["beams"], "load": 20}}
    loaded = frame(joints="rigid", **keys)
    assert loaded.system().gravity[[1, 3]] == pytest.approx([-70, -70])
    assert [member.site.compression for member in loaded.layout(loaded).members] == [70, 70, 0]


def test_weight_sets_p_delta_and_leaves_the_seismic_weight():
    heavy = building(type="frame", bays=[4], columns=COLUMN, beams=BEAM, weight=9000)
    assert stiffness(frame()) - stiffness(heavy) == pytest.approx(9000 / 3)
    assert prepare(heavy).weight == pytest.approx(50 * 9.80665)
    assert prepare(heavy).modes().mass_ratios == pytest.approx([1])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"joints": "rigid"}, "beams: joints take their size from the members"),
        ({"joints": "krawinkler", **DEEP}, "column, story 1, line 1: joints = .* cannot be derived"),
        ({"joints": "rigid", **DEEP, "beams": {**BEAM, "depth": 5}}, "too short"),
        ({"beams": {**BEAM, "load": 31000}}, "put 124000 kN on floor 1, which weighs 490 kN"),
        ({"beams": {**BEAM, "ends": {"offset": 330}}}, "Give offsets in m"),
        ({"stories": 2, "columns": {**COLUMN, "ei": [2e5, 1e5], "splice": 3}}, "splice is not clear"),
        ({"base": "pinned", "columns": {**COLUMN, "base_stiffness": 1e5}}, "has no stiffness"),
    ],
)
def test_impossible_detail_is_refused(keys, message):
    with pytest.raises(ValidationError, match=message):
        frame(**keys)
