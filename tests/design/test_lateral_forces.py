"""The codes' equivalent lateral forces, against worked examples and statics."""

import math

import numpy as np
import pytest

import idacluster
from idacluster import ida
from idacluster.assessment.groups.datasets import meanings
from idacluster.buildings import Building
from idacluster.design import Forces
from idacluster.design.lateral import Lateral
from idacluster.errors import InputError
from idacluster.units import GRAVITY

KIP = 4.4482216
DMAX = {"code": "asce-7", "sds": 1.0, "sd1": 0.6}
IRAN = {"code": "standard-2800", "pga": 0.30, "site_class": "II"}
EUROPE = {"code": "eurocode-8", "pga": 0.3, "site_class": "C"}


def oscillator(t1, height, **design):
    shape = {"period": t1, "height": height, "strength_ratio": 0.2, "mass": 100, "p_delta": False}
    return {"type": "sdof", **shape, "design": design}


def shear(stories, stiffness=2e5, height=3.5, mass=300, **keys):
    shape = {"stories": stories, "height": height, "mass": mass, "stiffness": stiffness, "strength": 2000}
    return {"type": "shear", **shape, **keys}


def test_asce_7_gives_the_forces_of_autosdas_three_story_frame(designed):
    design = {"r": 8, "cd": 5.5, "system": "steel-moment-frame"}
    building = shear(3, height="13 ft", mass=2289 * KIP / GRAVITY, design=design)
    forces = designed(building, {**DMAX, "sds": 1.5})[1].forces
    code = forces.provisions
    assert (code.empirical_period, *code.strength[:3]) == pytest.approx(
        (0.5248, 0.7347, 0.10208, 1.1174), 1e-4
    )
    assert forces.base_shear / KIP == pytest.approx(700.96, 1e-4)
    assert forces.floor_force / KIP == pytest.approx([106.49, 231.03, 363.44], 1e-4)


def test_standard_2800_gives_the_coefficients_of_civiltools_frame(designed):
    building = oscillator(1.76, 26.28, r=5, cd=4.5, system="concrete-moment-frame")
    code = designed(building, IRAN)[1].forces.provisions
    assert code.empirical_period == pytest.approx(0.9476, abs=1e-4)
    assert (code.strength.coefficient, code.strength.exponent) == pytest.approx((0.0720, 1.3423), abs=1e-4)
    assert (code.drift.coefficient, code.drift.exponent) == pytest.approx((0.0534, 1.630), abs=1e-4)
    essential = designed(building, {**IRAN, "importance": 1.4})[1].forces.provisions
    assert essential.drift == essential.strength


@pytest.mark.parametrize(
    ("stories", "design", "period", "coefficient"),
    [
        (4, {"system": "concrete-moment-frame"}, 0.075 * 14**0.75, 0.85 * 0.3 * 1.15 * 2.5 / 4),
        (2, {"system": "steel-moment-frame"}, 0.085 * 7**0.75, 0.3 * 1.15 * 2.5 / 4),
        (1, {"period": 0.1}, 0.1, 0.3 * 1.15 * (2 / 3 + 0.5 * (2.5 / 4 - 2 / 3))),
        (4, {"period": "1.5 s"}, 1.5, 0.3 * 1.15 * 2.5 / 4 * 0.6 / 1.5),
        (4, {"period": 3}, 3, 0.2 * 0.3),
    ],
)
def test_eurocode_8_follows_each_branch_of_its_design_spectrum(
    designed, stories, design, period, coefficient
):
    forces = designed(shear(stories, design={"r": 4, **design}), EUROPE)[1].forces
    assert forces.provisions.strength[:2] == pytest.approx((period, coefficient))
    assert forces.floor_force / forces.floor_force[0] == pytest.approx(np.arange(stories) + 1)


@pytest.mark.parametrize(
    ("spectrum", "design", "strength", "drift", "at_minimum"),
    [
        (DMAX, {"r": 8}, 0.044, 0.6 / 4 / 8, True),
        (DMAX, {"r": 4, "s1": 0.75}, 0.375 / 4, 0.375 / 4, False),
        ({**DMAX, "tl": 3}, {"r": 2, "importance": 1.5}, 0.6 * 3 / 16 * 0.75, 0.6 * 3 / 16 * 0.75, False),
        (IRAN, {"r": 7.5}, 0.036, 0.036, True),
    ],
)
def test_the_least_base_shears_hold_at_long_periods(designed, spectrum, design, strength, drift, at_minimum):
    code = designed(oscillator(4, 100, period="model", **design), spectrum)[1].forces.provisions
    assert (code.strength.coefficient, code.drift.coefficient) == pytest.approx((strength, drift))
    assert code.strength.at_minimum == at_minimum


def test_drift_and_stability_of_a_shear_building_follow_from_statics(designed):
    stiffness = np.array([2e4, 3e4, 3e4])
    forces = designed(shear(3, stiffness.tolist(), design={"r": 6, "cd": 5}), DMAX)[1].forces
    stability = GRAVITY * 300 * np.array([3, 2, 1]) / (stiffness * 3.5)
    first_order = 5 * np.cumsum(forces.drift_force[::-1])[::-1] / stiffness / 3.5
    assert stability[0] > 0.1 > stability[1] and forces.stability == pytest.approx(stability)
    assert forces.drift == pytest.approx(first_order / [1 - stability[0], 1, 1])


def test_a_building_known_by_its_modes_gets_the_same_design(designed, load):
    table = shear(5, {"base": 1e5, "top": 5e4}, design={"r": 6})
    building, native = designed(table, DMAX)
    lateral = Lateral.of(
        Building(name="script", type="opensees"), ida.modal_properties(ida.prepare(building))
    )
    forces = Forces.on(lateral, building.design, load(table, DMAX).spectrum)
    for name in ("floor_force", "drift", "stability"):
        assert getattr(forces, name) == pytest.approx(getattr(native.forces, name), 1e-9)


def test_an_imported_curve_is_designed_story_by_story(designed):
    curve = {"displacement": [0, 0.05, 0.1, 0.3], "base_shear": [0, 2000, 2200, 2300]}
    building = {"type": "pushover", "stories": 4, "height": 3, "mass": 200, "curve": curve, "p_delta": False}
    forces = designed({**building, "design": {"r": 5}}, DMAX)[1].forces
    assert len(forces.floor_force) == 4
    assert forces.elastic_drift == pytest.approx([forces.drift_force.sum() / 40_000 / 12] * 4, 1e-3)


@pytest.mark.parametrize("spectrum", [DMAX, IRAN, EUROPE], ids=lambda spectrum: spectrum["code"])
@pytest.mark.parametrize("stories", [1, 4, 30])
def test_a_sized_shear_building_just_meets_the_code(designed, spectrum, stories):
    table = shear(stories, "auto", strength="auto", design={"r": 6, "cd": 4, "overstrength": 2})
    building, found = designed(table, spectrum)
    forces = found.forces
    assert np.maximum(forces.drift_ratio, forces.stability_ratio).max() <= 1
    assert forces.excess == pytest.approx(1, 1e-3)
    assert building.strength == pytest.approx(2 * forces.p_delta * forces.story_shear, 1e-4)


def test_a_sized_oscillator_has_the_period_at_which_it_reaches_the_drift_limit(designed):
    table = {"type": "sdof", "height": 8, "p_delta": False, "design": {"r": 4}}
    building, _ = designed(table, DMAX)
    period = 0.02 * 8 * 4 * math.pi**2 / (0.6 * GRAVITY)  # S_D1·g·T/4π² is the design displacement
    assert (building.period, building.strength_ratio) == pytest.approx((period, 1.0 / 4), 1e-3)


def test_a_design_changes_no_key(load):
    plain, with_design = (load(shear(3, **keys), DMAX).buildings[0] for keys in ({}, {"design": {"r": 5}}))
    assert plain.key() == with_design.key()


@pytest.mark.parametrize(
    ("building", "spectrum", "message"),
    [
        (shear(2, design={"r": 5}), None, "building 'b': design: follows the code of"),
        (shear(2, "auto", design={"r": 5}), None, "building 'b': design: follows the code of"),
        (shear(2, "auto"), DMAX, 'stiffness = "auto" is sized for a design'),
        (shear(2, design={"r": 5}), {**IRAN, "edition": 3}, "fourth edition"),
        (shear(2, design={"r": 5, "importance": 1.2}), IRAN, "design.importance: is for ASCE 7"),
        (
            shear(2, "auto", design={"r": 5, "system": "steel-frame"}),
            DMAX,
            "Did you mean 'steel-moment-frame'",
        ),
    ],
)
def test_a_design_that_does_not_fit_its_workflow_is_refused(load, building, spectrum, message):
    with pytest.raises(InputError, match=message):
        load(building, spectrum)


@pytest.mark.slow
def test_a_design_gives_the_design_base_shear_and_the_period_of_p695(tmp_path):
    design = {"r": 8, "system": "steel-moment-frame"}
    buildings = [
        shear(3, name="designed", design=design),
        shear(3, name="given", design=design, design_base_shear=500),
        shear(3, name="plain"),
    ]
    workflow = {
        "records": {"sources": [{"path": "p695:far-field", "first": 1}], "trim": [0.001, 0.5]},
        "ida": {"levels": [2], "histories": "none"},
        "spectrum": DMAX,
        "p695": {"category": "Dmax", "design_requirements": "B", "test_data": "B", "modeling": "B"},
        "buildings": buildings,
    }
    results = idacluster.run(workflow, tmp_path / "design.zarr")
    assert list(results.design["building"]) == ["designed", "given"]
    shear_by_code = float(results.design["base_shear"][0])
    assert list(results.factors["design_base_shear"][:2]) == [shear_by_code, 500]
    assert list(meanings(results.factors["design_base_shear_source"])) == ["design", "given", "first_yield"]
    assert results.p695["code_period"][0] == pytest.approx(1.4 * 0.0724 * 10.5**0.8, 1e-3)
    assert results.p695["overstrength"][0] == results.pushover["peak_shear"][0, 0] / shear_by_code
