"""A slip of units is named, with the unit that was meant. A sound building gets no warning."""

import pydantic
import pytest

from idacluster import InputError, Workflow
from idacluster.ida import prepare
from idacluster.workflow import load_workflow
from idacluster.workflow.slips import building_slips, hazard_slips, workflow_slips

RECORDS = {"records": {"sources": ["x"]}}
BOX = {"shape": "box", "depth": 0.35, "thickness": 0.02, "yield_stress": 240}
W_SHAPE = {"section": "W24X103", "yield_stress": 379}
BEAMS = {"ei": 67480, "yield_moment": 408}
STORIES = {"name": "b", "stories": 4, "height": 3.2, "mass": 90}
FRAME = STORIES | {"type": "frame", "bays": [6, 6], "columns": BOX, "beams": BEAMS}
SHEAR = STORIES | {"type": "shear", "stiffness": 6e4, "strength": 700}
SDOF = {"name": "b", "type": "sdof", "period": 1, "strength_ratio": 0.15, "height": 10}
WALL = STORIES | {
    "type": "wall", "model": "column", "length": 4, "thickness": 0.25, "web_ratio": 0.005, "axial_load": 300,
    "concrete": {"strength": 28}, "steel": {"yield_stress": 400},
}  # fmt: skip
IMK = {"law": "imk-bilinear", "plastic": 0.03, "post_cap": 0.2}


def slips(workflow):
    loaded = load_workflow(workflow)
    of_buildings = (slip for each in loaded.buildings for slip in building_slips(each, prepare(each)))
    return [*workflow_slips(loaded), *of_buildings]


@pytest.mark.parametrize(
    ("building", "words"),
    [
        (FRAME | {"columns": BOX | {"yield_stress": 2400}}, ["columns.yield_stress", '"2400 kgf/cm2"']),
        (FRAME | {"columns": BOX | {"yield_stress": 240000}}, ["columns.yield_stress", '"240000 kPa"']),
        (FRAME | {"columns": BOX | {"yield_stress": 50}}, ["columns.yield_stress", '"50 ksi"']),
        (FRAME | {"columns": BOX | {"modulus": 2.1e6}}, ["columns.modulus", '"2100000 kgf/cm2"']),
        (FRAME | {"columns": BOX | {"modulus": 29000}}, ["modulus", '"29000 ksi"']),
        (FRAME | {"columns": BOX | {"modulus": 200}, "p_delta": False}, ["columns.modulus", '"200 GPa"']),
        (FRAME | {"beams": BEAMS | {"yield_moment": 408e6}}, ["beams.yield_moment", "N·mm"]),
        (FRAME | {"beams": BEAMS | {"yield_moment": 41e3}}, ["beams.yield_moment", "does not fit ei"]),
        (FRAME | {"beams": [BEAMS | {"ei": 6.7e13}]}, ["beams[1].ei", "N·mm2"]),
        (
            FRAME | {"columns": {"shape": "rectangle", "depth": 0.5, "modulus": 23500, "yield_stress": 400}},
            ["columns.yield_stress", "whole rectangle"],
        ),
        (FRAME | {"hysteresis": IMK | {"plastic": 3}}, ["hysteresis.plastic", '"3 %"']),
        (FRAME | {"design_base_shear": 35}, ["design_base_shear", "overstrength", '"35 tonf"']),
        (FRAME | {"design_base_shear": 350e3}, ["design_base_shear", '"350000 N"']),
        (FRAME | {"design_base_shear": 0.1}, ["design_base_shear", "not a coefficient"]),
        (FRAME | {"mass": 880}, ["mass", '"880 kN"']),
        (FRAME | {"weight": 95}, ["weight", '"95 tonf"']),
        (
            FRAME
            | {
                "joints": "krawinkler",
                "columns": W_SHAPE | {"unbraced_length": 120.0, "hinges": "lignos"},
                "beams": W_SHAPE,
            },
            ["columns.unbraced_length", "implausibly large"],
        ),
        (FRAME | {"bays": [20, 20]}, ["bays", '"20 ft"']),
        (SHEAR | {"height": 12}, ["height", '"12 ft"']),
        (SHEAR | {"height": {"base": 400, "top": 320}}, ["height", '"400 cm"']),
        (SHEAR | {"mass": [9e4, 9e4, 9e4, 7e4], "p_delta": False}, ["mass", '"90000 kg"']),
        (SHEAR | {"strength": 70}, ["of its weight", "tonf", "strength"]),
        (SHEAR | {"stories": 2, "strength": 70}, ["of its weight", "tonf", "strength"]),
        (SHEAR | {"strength": 7e5}, ["strength", '"700000 N"']),
        (SHEAR | {"strength": 7e5, "stiffness": 6e7}, ["T1 is only", "stiffness"]),
        (SHEAR | {"strength": 70, "stiffness": 6e3}, ["T1 is", "tonf", "stiffness, strength"]),
        (SHEAR | {"strength": 3e4}, ["times its weight", "strength"]),
        (SHEAR | {"soil": {"shear_wave_velocity": 25000, "width": 20}}, ["soil.shear_wave_velocity", "cm/s"]),
        (SHEAR | {"damping": {"ratio": 0.5}}, ["damping.ratio", '"0.5 %"']),
        (WALL | {"concrete": {"strength": 4}}, ["concrete.strength", '"4 ksi"']),
        (SDOF | {"strength_ratio": 15}, ["strength_ratio", "15% is 0.15"]),
    ],
)
def test_a_slip_is_named_once_with_its_unit(building, words):
    (slip,) = slips(RECORDS | {"buildings": [building]})
    assert all(word in slip for word in words), slip


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"limit_states": {"roof": {"roof_displacement": 250}}}, '"250 mm"'),
        ({"spectrum": {"code": "asce-7", "sds": 9.8, "sd1": 0.6}}, '"9.8 m/s2"'),
        ({"ida": {"levels": [100, 200]}}, "ida.levels reaches 200 g"),
        ({"hazard": [{"intensity": [10, 900], "annual_frequency": [0.1, 1e-4]}]}, "hazard[1].intensity"),
    ],
)
def test_slips_outside_the_buildings(tables, words):
    (slip,) = slips(RECORDS | {"buildings": [SDOF]} | tables)
    assert words in slip


@pytest.mark.slow
@pytest.mark.parametrize(
    "building",
    [
        FRAME | {"design_base_shear": 350, "hysteresis": IMK},
        FRAME | {"beams": {"ei": 1e12, "yield_moment": 1e9}},  # rigid beams
        FRAME | {"stories": 1, "height": 9, "bays": [30], "mass": 20},  # a shed
        FRAME
        | {"columns": {"shape": "rectangle", "depth": 0.5, "modulus": 11000, "yield_stress": 24}},  # timber
        SHEAR
        | {
            "stiffness": [1500, 2e5, 2e5, 2e5],
            "strength": [180, 900, 900, 900],
            "p_delta": False,
        },  # isolated
        SHEAR | {"height": [11, 4, 4, 4]},
        WALL,
        SDOF | {"period": 10, "strength_ratio": 0.002, "mass": 1e5, "p_delta": False},
    ],
)
def test_an_unusual_but_sound_building_gets_no_warning(building):
    assert slips(RECORDS | {"buildings": [building]}) == []


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"concrete": {"strength": 280}}, 'at most 200 MPa. If it is in kgf/cm2, write "280 kgf/cm2"'),
        ({"steel": {"yield_stress": 60}}, 'at least 100 MPa. If it is in ksi, write "60 ksi"'),
    ],
)
def test_a_refusal_names_the_likely_unit_too(keys, words):
    with pytest.raises(InputError, match=words):
        load_workflow(RECORDS | {"buildings": [WALL | keys]})


def test_a_workflow_made_in_python_is_refused_in_our_words_and_still_as_pydantic_does():
    swept = SDOF | {"sweep": {"period": [1, -2]}, "hysteresis": {"law": "bilinear", "colour": 1}}
    with pytest.raises(InputError, match=r"building 'b--2': period: -2 will not do") as raised:
        Workflow(**RECORDS, buildings=[swept])
    assert isinstance(raised.value, pydantic.ValidationError)
    assert "greater_than" in [fault["type"] for fault in raised.value.errors()]


@pytest.mark.parametrize(
    ("measure", "period", "words"),
    [("SA(1.0)", 1.1, None), ("SA(1.0)", 2.0, "T1 is 2 s"), ("PGA", 1.0, 'ida.intensity is "sa_t1"')],
)
def test_a_hazard_curve_of_another_measure_is_pointed_out(measure, period, words):
    hazard = {"intensity": [0.1, 1], "annual_frequency": [0.01, 1e-4], "measure": measure}
    found = list(
        hazard_slips(load_workflow(RECORDS | {"buildings": [SDOF], "hazard": [hazard]}), "b", period)
    )
    assert [words in slip for slip in found] == [True] * bool(words)
