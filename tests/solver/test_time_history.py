import dataclasses
import json
from pathlib import Path

import numpy as np
import pytest

from idacluster.buildings.shear import Shear
from idacluster.buildings.system import Isolation
from idacluster.solver.interface import RESPONSES, Shaking, Status
from idacluster.solver.native import NativeStructure
from idacluster.units import GRAVITY

OPENSEES = json.loads((Path(__file__).parents[1] / "opensees/data/shear.json").read_text(encoding="utf-8"))
ELASTIC, UNDAMPED = {"law": "elastic"}, {"ratio": 0.0}


def run(structure, shaking, scale=1.0, **options):
    rows, histories = structure.analyze(
        [(shaking, scale)], **{"collapse_drift": 0.1, "histories": "stories", **options}
    )
    return rows[0], histories[0].astype(float)


def test_a_damped_oscillator_under_a_step_follows_the_closed_form(structure):
    ratio, omega, time = 0.05, 2 * np.pi, 0.01 * np.arange(400)
    building = structure("sdof", hysteresis=ELASTIC, p_delta=False, damping={"ratio": ratio})
    _, history = run(building, Shaking(np.full(400, 0.3), 0.01, 20, 0, 0))
    damped = omega * np.sqrt(1 - ratio**2)
    swing = np.exp(-ratio * omega * time) * (
        np.cos(damped * time) + ratio * omega / damped * np.sin(damped * time)
    )
    static = -0.3 * GRAVITY / omega**2
    np.testing.assert_allclose(history[:, 0], static * (1 - swing), atol=2e-5 * abs(static))


def test_the_error_falls_with_the_square_of_the_step(structure):
    building = structure("sdof", hysteresis=ELASTIC, p_delta=False, damping=UNDAMPED)
    omega, time = 2 * np.pi, 0.04 * np.arange(100)
    exact = -0.1 * GRAVITY / omega**2 * (time - np.sin(omega * time) / omega)  # under a ramp
    errors = [
        abs(run(building, Shaking(0.1 * time, 0.04, n, 0, 0))[1][:, 0] - exact).max() for n in (1, 2, 4)
    ]
    np.testing.assert_allclose(np.divide(errors[:-1], errors[1:]), 4, rtol=0.03)


def test_a_plastic_oscillator_under_a_step_reaches_the_ductility_that_energy_demands(structure):
    # The work of the load equals that of the spring: μ = 1 / (2 (1 − p / F_y)).
    row, _ = run(
        structure("sdof", p_delta=False, damping=UNDAMPED), Shaking(np.full(300, 0.16), 0.01, 20, 0, 0)
    )
    yield_force = 0.2 * 50 * GRAVITY
    yield_displacement = yield_force / (50 * (2 * np.pi) ** 2)
    assert row["ductility"] == pytest.approx(2.5, rel=1e-4)
    assert row["base_shear"] == pytest.approx(yield_force)
    assert row["floor_acceleration"] == pytest.approx(0.2)
    assert row["dissipated_energy"] == pytest.approx(1.5 * yield_force * yield_displacement, rel=1e-3)


@pytest.mark.parametrize(
    ("keys", "ductility_term"), [({"ultimate_ductility": 5}, 0.5), ({"ultimate": 0.049681}, 0.25)]
)
def test_the_park_ang_index_of_one_excursion(structure, keys, ductility_term):
    building = structure("sdof", p_delta=False, damping=UNDAMPED, damage={**keys, "beta": 0.2})
    row, _ = run(building, Shaking(np.full(300, 0.16), 0.01, 20, 0, 0))
    assert row["park_ang"] == pytest.approx(ductility_term * (1 + 0.2 * 1.5 / 2.5), rel=1e-3)


def test_the_park_ang_index_is_unknown_without_a_capacity(structure, shaking):
    assert np.isnan(run(structure("shear"), shaking(), 0.5)[0]["park_ang"])


@pytest.mark.parametrize("name", OPENSEES)
def test_shear_buildings_agree_with_opensees(structure, shaking, name):
    case = OPENSEES[name]
    building = structure(**case["building"])
    row, history = run(building, shaking(case["substeps"]), case["scale"])
    assert row["ductility"] > 3
    np.testing.assert_allclose(building.modes().periods, case["periods"], rtol=1e-9)
    np.testing.assert_allclose(history[20::20, 0], case["roof"], atol=1e-6)
    for response, peaks in case["peaks"].items():
        np.testing.assert_allclose(row[response], peaks, rtol=1e-5)


def test_the_histories_balance_the_energy(structure, shaking):
    """Undamped and without P-Δ, what the ground puts in is in the springs or in motion."""
    coarse = shaking()
    ground = np.interp(np.arange(6001) / 10, np.arange(601), coarse.acceleration)
    row, history = run(
        structure("shear", p_delta=False, damping=UNDAMPED), Shaking(ground, 0.001, 1, 0, 0), 0.6
    )
    drift, shear = 3.0 * history[:, 2:7], history[:, 7:12]
    floors = drift.cumsum(axis=1)
    supplied = -200 * 0.6 * GRAVITY * np.trapezoid(ground[:, None] * np.ones(5), floors, axis=0).sum()
    work = np.trapezoid(shear, drift, axis=0)
    kinetic = 100 * (np.gradient(floors, 0.001, axis=0, edge_order=2)[-1] ** 2).sum()
    assert work.sum() + kinetic == pytest.approx(supplied, rel=1e-4)
    np.testing.assert_allclose(
        row["story_dissipated_energy"], work - shear[-1] ** 2 / 4e5, rtol=1e-4, atol=1e-4
    )


@pytest.mark.parametrize("kind", ["shear", "frame"])
@pytest.mark.parametrize("stiffness", ["initial", "tangent"])
def test_the_energy_error_vanishes_with_the_step(structure, shaking, kind, stiffness):
    building = structure(
        kind, damping={"stiffness": stiffness}, hysteresis={"law": "bilinear", "hardening": 0.05}
    )
    coarse, fine = (run(building, shaking(substeps), 0.8)[0]["energy_error"] for substeps in (1, 16))
    assert coarse > 1e-4 > fine


def test_residual_drift_is_what_is_left_when_the_building_is_still(structure, shaking):
    building = structure("sdof", p_delta=False)
    settled = run(building, shaking(rest=6000), 1.0)[0]["residual_drift"]
    assert settled > 1e-3
    # Of a sway as large as the yield drift, three periods at 5% leave 39%, and its mean over two more is 3.7%.
    averaged = run(building, shaking(rest=500, averaged=200), 1.0)[0]["residual_drift"]
    assert averaged == pytest.approx(settled, abs=0.39 * 0.037 * 0.00497)


@pytest.mark.parametrize("stiffness", ["initial", "tangent"])
def test_a_building_kept_elastic_is_the_one_that_never_yields(structure, shaking, stiffness):
    damping = {"stiffness": stiffness}
    kept, _ = run(structure("shear", damping=damping), shaking(), 20.0, elastic=True)
    strong, _ = run(structure("shear", damping=damping, strength=1e9), shaking(), 20.0, collapse_drift=9.0)
    assert kept["status"] == Status.OK and kept["max_drift"] > 0.1
    np.testing.assert_allclose(kept["story_shear"], strong["story_shear"], rtol=1e-8)


def test_a_collapse_ends_the_history_and_gives_no_responses(structure, shaking):
    row, history = run(structure("shear"), shaking(), 3.0)
    assert row["status"] == Status.COLLAPSED
    assert len(history) < 601 and 0.1 <= abs(history[-1, 2:7]).max() < 0.11
    assert all(np.isnan(row[name]).all() for name in RESPONSES)


def test_an_isolated_story_collapses_at_its_own_displacement_and_not_at_the_drift_limit(shaking):
    building = Shear(
        name="b",
        stories=3,
        height=[1.0, 3.0, 3.0],
        mass=100.0,
        stiffness=[4e3, 3e5, 3e5],
        strength=1e5,
        p_delta=False,
    )

    def run(limit):
        fixed = building.system()
        system = dataclasses.replace(fixed, isolation=Isolation(0, limit, fixed.mass, fixed))
        structure = NativeStructure(building, system)
        return structure.analyze([(shaking(), 1.0)], collapse_drift=0.01)[0][0], structure.pushover(
            "uniform", 0.01
        )

    free, _ = run(10.0)
    assert free["status"] == Status.OK and free["story_drift"][0] > 0.05
    assert free["max_drift"] == free["story_drift"][1] < 0.01
    assert run(1.01 * free["story_drift"][0])[0]["status"] == Status.OK
    stopped, pushed = run(limit := 0.99 * free["story_drift"][0])
    assert stopped["status"] == Status.COLLAPSED
    assert pushed.ending == "drift" and pushed.story_drift[-1, 0] == pytest.approx(limit, rel=0.02)
