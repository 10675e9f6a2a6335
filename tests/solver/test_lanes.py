import dataclasses
import itertools
import threading

import numpy as np
import pytest

from idacluster import read_records
from idacluster.resources import cores_at_hand
from idacluster.simd import WIDTH
from idacluster.solver import batch, queueing, sharing
from idacluster.solver.cruising import STAGES
from idacluster.solver.interface import Shaking, Status

IMK = {"hysteresis": {"law": "imk-peak-oriented", "plastic": 0.02, "post_cap": 0.1, "energy": 1.0}}


def table(rows):
    return rows.view(float).reshape(len(rows), -1)


@pytest.mark.parametrize("kind", ["sdof", "shear", "frame", pytest.param("wall", marks=pytest.mark.slow)])
def test_an_analysis_does_not_depend_on_its_batch(structure, shaking, kind):
    building, first = structure(kind, damping={"stiffness": "tangent"}), shaking(2, 50, 20)
    second = Shaking(-first.acceleration[100:450], 0.02, 3, 0, 0)
    broken = dataclasses.replace(
        first, acceleration=np.where(np.arange(601) == 200, np.nan, first.acceleration)
    )
    jobs = [(record, scale) for scale in np.geomspace(0.05, 12, 13) for record in (first, second, broken)]
    together, histories = building.analyze(jobs, collapse_drift=0.1, histories="stories")
    assert set(together["status"]) == {Status.OK, Status.COLLAPSED, Status.NOT_CONVERGED}
    for place, job in enumerate(jobs):
        alone, (history,) = building.analyze([job], collapse_drift=0.1, histories="stories")
        np.testing.assert_allclose(table(alone)[0], table(together)[place], rtol=1e-12, atol=1e-13)
        np.testing.assert_array_equal(history, histories[place])


def test_a_core_that_comes_free_joins_a_batch_and_changes_no_bit(structure, shaking, monkeypatch):
    building, motion, run = structure("frame"), shaking(), queueing._run_queue
    jobs = [(motion, scale) for scale in np.linspace(0.8, 5, 6 * WIDTH + 1)]
    alone = building.analyze(jobs, collapse_drift=0.1, histories="stories")
    both, cores = threading.Barrier(2, timeout=60), itertools.chain([1, 1], itertools.repeat(2))
    monkeypatch.setattr(sharing, "LOOK_SECONDS", 0.001)
    monkeypatch.setattr(queueing, "LEAST_SHARED", 0)
    monkeypatch.setattr(queueing, "_run_queue", lambda *given: (both.wait(), run(*given)))
    before = cores_at_hand.set(lambda: next(cores))
    try:
        shared = building.analyze(jobs, collapse_drift=0.1, histories="stories")
    finally:
        cores_at_hand.reset(before)
    np.testing.assert_array_equal(table(shared[0]), table(alone[0]))
    np.testing.assert_array_equal(np.concatenate(shared[1]), np.concatenate(alone[1]))


def test_cut_steps_lead_to_the_same_answer(structure, shaking, monkeypatch):
    building = structure("shear", hysteresis={"law": "bouc-wen", "hardening": 0.05})
    whole, fine = (building.analyze([(shaking(n), 0.5)], collapse_drift=0.1)[0][0] for n in (1, 16))
    monkeypatch.setattr(
        queueing, "MOST_ITERATIONS", 1
    )  # a smooth law then converges only in very short steps
    monkeypatch.setattr(queueing, "LEAST_STRIDE", 2.0**-24)
    (cut,), (history,) = building.analyze([(shaking(), 0.5)], collapse_drift=0.1, histories="roof")
    assert cut["status"] == Status.OK and len(history) == 601
    errors = [abs(row["story_drift"] / fine["story_drift"] - 1).max() for row in (cut, whole)]
    assert errors[0] < errors[1] / 10


def test_a_step_that_cannot_converge_is_neither_collapse_nor_survival(structure, shaking, monkeypatch):
    monkeypatch.setattr(queueing, "MOST_ITERATIONS", 1)
    monkeypatch.setattr(queueing, "LEAST_STRIDE", 0.5)
    rows, _ = structure("shear").analyze([(shaking(), 0.01), (shaking(), 1.0)], collapse_drift=0.1)
    assert list(rows["status"]) == [Status.OK, Status.NOT_CONVERGED]
    assert np.isnan(rows["max_drift"][1])


def test_frames_converge_without_cutting_where_every_hinge_of_a_joint_flows(structure, shaking, monkeypatch):
    monkeypatch.setattr(queueing, "LEAST_STRIDE", 1.0)
    building = structure("frame", beams={"ei": 1.5e5, "yield_moment": 700.0})
    rows, _ = building.analyze([(shaking(), scale) for scale in np.linspace(0.5, 4, 32)], collapse_drift=0.1)
    assert set(rows["status"]) == {Status.OK, Status.COLLAPSED}


def test_frames_converge_around_joints_whose_hinges_have_lost_all_strength(structure, shaking):
    building = structure(
        "frame", hysteresis={"law": "multilinear", "points": [[2, 1.1], [5, 0]], "unloading": 0.4}
    )
    rows, _ = building.analyze([(shaking(), scale) for scale in np.linspace(0.3, 2, 64)], collapse_drift=0.1)
    assert set(rows["status"]) == {Status.OK, Status.COLLAPSED}


@pytest.mark.parametrize(
    ("kind", "stiffness", "law"),
    [
        ("shear", "initial", {}),
        pytest.param("shear", "tangent", {}, marks=pytest.mark.slow),
        pytest.param("flexure-shear", "initial", {}, marks=pytest.mark.slow),
        pytest.param(
            "sdof",
            "initial",
            IMK,
            marks=pytest.mark.slow,
        ),
    ],
)
def test_unrolled_stages_give_the_bits_that_their_loops_give(structure, shaking, kind, stiffness, law):
    building = structure(
        kind, damping={"stiffness": stiffness}, soil={"shear_wave_velocity": 200, "width": 15}, **law
    )

    def responses():
        jobs = [(shaking(), scale) for scale in (0.2, 0.7, 1.5, 9)]
        rows, histories = building.analyze(jobs, collapse_drift=0.1, histories="stories")
        return table(rows), np.concatenate(histories)

    looped = responses()
    assert building._runner.unrolled(looped[1].shape[1]).unrolled.steps == len(STAGES)
    for ours, theirs in zip(responses(), looped, strict=True):
        np.testing.assert_array_equal(ours, theirs)


@pytest.mark.parametrize(
    ("kind", "histories", "law"),
    [
        ("shear", "none", {}),
        ("shear", "roof", {}),
        ("sdof", "roof", {}),
        pytest.param("shear", "none", IMK, marks=pytest.mark.slow),
    ],
)
def test_lanes_that_cruise_give_the_bits_of_ordinary_passes(
    structure, shaking, monkeypatch, kind, histories, law
):
    """Lanes differ in their substeps and lengths, some collapse, and at the end a whole half is idle."""
    motions = [shaking(substeps, 40 * substeps, 25) for substeps in (1, 2, 3)]
    jobs = [(motion, scale) for scale in np.geomspace(0.05, 9, WIDTH + 1) for motion in motions]

    def responses(fewest_unrolled_steps):
        monkeypatch.setattr(batch, "FEWEST_UNROLLED_STEPS", fewest_unrolled_steps)
        rows, recorded = structure(kind, **law).analyze(jobs, collapse_drift=0.1, histories=histories)
        assert set(rows["status"]) == {Status.OK, Status.COLLAPSED}
        return table(rows), np.concatenate(recorded)

    for cruised, looped in zip(responses(0), responses(np.inf), strict=True):
        np.testing.assert_array_equal(cruised, looped)


@pytest.mark.slow
def test_no_correction_spins_a_joint_until_all_its_hinges_have_broken(structure):
    """That is an equilibrium too, and gave collapses that a shorter step does not."""
    law = {
        "law": "imk-bilinear",
        "plastic": 0.02,
        "post_cap": 0.08,
        "cap_ratio": 1.1,
        "residual": 0.4,
        "ultimate": 0.15,
        "energy": 1.0,
    }
    building = structure("frame", beams={"ei": 1.5e5, "yield_moment": 650.0}, hysteresis=law)
    record = next(each for each in read_records("p695:far-field") if "ABBAR--L" in each.name)
    scales = np.linspace(0.5, 2.5, 40)[36:38] / abs(record.acceleration).max()
    jobs = [
        (Shaking(record.acceleration, record.dt, substeps, 0, 0), scale)
        for substeps in (2, 8)
        for scale in scales
    ]
    assert set(building.analyze(jobs, collapse_drift=0.1)[0]["status"]) == {Status.OK}
