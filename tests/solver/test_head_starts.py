"""Skipping the elastic start of an analysis must not show in its results."""

import dataclasses
import gc

import numpy as np
import pytest

from idacluster.solver import queueing
from idacluster.solver.interface import RESPONSES, Status

IMK = {"plastic": 0.02, "post_cap": 0.1, "energy": 1.0}
SCALES = np.geomspace(0.02, 6, 12)
LOADED = {"beams": {"ei": 1.5e5, "yield_moment": 400.0, "load": 40.0}}
ISOLATION = {
    "mass": 250,
    "stiffness": 3e4,
    "strength": 3000,
    "hysteresis": {"law": "bilinear"},
    "displacement_limit": 0.05,
}
slow = pytest.mark.slow


@pytest.fixture
def steps(monkeypatch):
    """Counts the samples that the kernel is asked to go through."""
    asked, run = [], queueing.Queue.run
    monkeypatch.setattr(
        queueing.Queue,
        "run",
        lambda self, *stretch: (asked.append((stretch[2] - stretch[1]).sum()), run(self, *stretch)),
    )
    return asked


def from_the_start(building):
    building._runner.room = None
    return building


@pytest.mark.parametrize(
    ("kind", "keys"),
    [
        ("shear", {}),
        ("shear", {"damping": {"stiffness": "tangent"}, "soil": {"shear_wave_velocity": 200, "width": 15}}),
        ("frame", LOADED),
        pytest.param("frame", {**LOADED, "hysteresis": {"law": "imk-bilinear", **IMK}}, marks=slow),
        pytest.param("frame", {**LOADED, "hysteresis": {"law": "mod-imk-bilinear", **IMK}}, marks=slow),
        pytest.param("shear", {"hysteresis": {"law": "mod-imk-pinching", **IMK}}, marks=slow),
        pytest.param("shear", {"hysteresis": {"law": "elastic"}}, marks=slow),
        pytest.param("shear", {"isolation": ISOLATION}, marks=slow),
    ],
)
def test_results_and_histories_are_those_of_a_run_from_the_start(structure, shaking, steps, kind, keys):
    motions = shaking(2, 150, 60), dataclasses.replace(shaking(), acceleration=-shaking().acceleration[:431])
    jobs = [(motion, scale) for motion in motions for scale in (*SCALES, -0.05, 0.0)]
    rows, histories = structure(kind, **keys).analyze(jobs, collapse_drift=0.03, histories="stories")
    taken, steps[:] = sum(steps), []
    whole, theirs = from_the_start(structure(kind, **keys)).analyze(
        jobs, collapse_drift=0.03, histories="stories"
    )
    assert taken < 0.9 * sum(steps)
    assert list(rows["status"]) == list(whole["status"])
    assert set(rows["status"]) == {Status.OK, Status.COLLAPSED}
    moved = rows["scale_factor"] != 0
    for name in RESPONSES:
        np.testing.assert_allclose(rows[name][moved], whole[name][moved], rtol=1e-7, atol=1e-9, err_msg=name)
    for ours, other in zip(histories, theirs, strict=True):
        assert ours.shape == other.shape
        assert np.all(abs(ours - other) <= 1e-6 * abs(other).max(axis=0) + 1e-9)


def test_levels_that_never_yield_cost_one_analysis_together(structure, shaking, steps):
    building, motion = structure("shear"), shaking()
    rows, _ = building.analyze([(motion, scale) for scale in (0.01, 0.02, 0.03)], collapse_drift=0.1)
    assert rows["ductility"].max() < 1 and sum(steps) == motion.samples - 1
    building.analyze([(motion, 0.015)], collapse_drift=0.1)
    assert sum(steps) == motion.samples - 1


@pytest.mark.parametrize(
    ("kind", "keys"),
    [
        ("shear", {"damping": {"stiffness": "tangent"}, "soil": {"shear_wave_velocity": 200, "width": 15}}),
        ("frame", LOADED),
        pytest.param("shear", {"isolation": ISOLATION}, marks=slow),
    ],
)
def test_the_pilots_give_the_building_kept_elastic_without_another_step(
    structure, shaking, steps, kind, keys
):
    building, motion = structure(kind, **keys), shaking(2, 150, 60)
    jobs = [(motion, 1.0), (motion, 30.0)]
    building.analyze([(motion, 0.001)], collapse_drift=0.03, histories="roof")
    steps.clear()
    rows, _ = building.analyze(jobs, collapse_drift=0.03, elastic=True)
    assert sum(steps) == 0 and rows["max_drift"][1] > 0.03
    frozen, _ = from_the_start(structure(kind, **keys)).analyze(jobs, collapse_drift=0.03, elastic=True)
    for name in ("status", *RESPONSES):
        np.testing.assert_allclose(rows[name], frozen[name], rtol=1e-7, atol=1e-9, err_msg=name)
    alone, _ = structure(kind, **keys).analyze(jobs, collapse_drift=0.03, elastic=True)
    assert alone.tobytes() == rows.tobytes()


def test_a_result_does_not_depend_on_how_far_the_pilot_had_come(structure, shaking):
    building, kept = structure("frame", **LOADED), shaking()
    for scale in (3.0, 0.6, 0.25, 0.02, 1.0):
        again, fresh = (
            building.analyze([(motion, scale)], collapse_drift=0.1, histories="roof")
            for motion in (kept, shaking())
        )
        assert again[0].tobytes() == fresh[0].tobytes() and again[1][0].tobytes() == fresh[1][0].tobytes()


def test_a_pilot_goes_when_its_record_does(structure, shaking):
    building, motion = structure("shear"), shaking()
    building.analyze([(motion, 1.0)], collapse_drift=0.1)
    [head_starts] = building._runner._head_starts.values()
    assert len(head_starts._pilots) == 1
    del motion
    gc.collect()
    assert not head_starts._pilots


@pytest.mark.parametrize(
    ("kind", "keys"),
    [
        ("shear", {"hysteresis": {"law": "takeda"}}),
        ("frame", {"beams": {"ei": 1.5e5, "yield_moment": 100.0, "load": 60.0}}),
        pytest.param("wall", {}, marks=slow),
    ],
    ids=["a law with a memory", "hinges that yield under gravity", "fibers"],
)
def test_a_building_that_is_not_plainly_elastic_at_first_takes_every_step(
    structure, shaking, steps, kind, keys
):
    motion = shaking()
    structure(kind, **keys).analyze([(motion, 0.001), (motion, 0.002)], collapse_drift=0.1)
    assert sum(steps) == 2 * (motion.samples - 1)
